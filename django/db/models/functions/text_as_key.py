from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.db.models.expressions import Func

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Lookup


class TextAsKey(Func):
    """
    Text that's cast to a composite field. The database keeps it as text, and
    a lookup compares it with the text form of the other side.
    """

    template = "%(expressions)s"

    def get_db_converters(
        self, connection: BaseDatabaseWrapper
    ) -> list[Callable[..., Any]]:
        return [lambda text, *args: self.output_field.to_python(text)]

    def get_lookup(self, lookup: str) -> type[Lookup] | None:
        return self.source_expressions[0].get_lookup(lookup)
