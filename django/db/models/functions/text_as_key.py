from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.db.models.expressions import ColPairs, Func
from django.db.models.functions.key_text import KeyText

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

    def get_lookup(self, lookup: str) -> Callable[[Any, Any], Lookup] | None:
        # Text doesn't sort as the keys do.
        if lookup not in ("exact", "in", "isnull"):
            return None

        def compare_as_text(lhs: TextAsKey, rhs: Any) -> Lookup:
            (text,) = lhs.get_source_expressions()
            if lookup == "exact":
                rhs = self.get_text(rhs)
            elif lookup == "in" and not hasattr(rhs, "resolve_expression"):
                rhs = [self.get_text(key) for key in rhs]
            return text.get_lookup(lookup)(text, rhs)

        return compare_as_text

    def get_text(self, key: Any) -> Any:
        if isinstance(key, ColPairs):
            return KeyText(*key)
        if key is None or hasattr(key, "resolve_expression"):
            return key
        return str(self.output_field.to_python(key))
