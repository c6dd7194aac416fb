from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_updates import BaseKeyUpdater
from django.db.models import Func

if TYPE_CHECKING:
    from django.db.models import Expression, Field


class KeyUpdater(BaseKeyUpdater):
    def as_case_result(self, field: Field, expression: Expression) -> Any:
        # A text parameter isn't in the national character set, and CASE
        # refuses a mix with ORA-12704.
        if field.db_type(self.connection).startswith("NVARCHAR2"):
            return Func(expression, function="TO_NCHAR", output_field=field)
        return expression
