from collections.abc import Sequence
from typing import Any

from django.db.models.expressions import Func
from django.db.models.fields import TextField


class KeyText(Func):
    """The text form of a key, built by the database from the key's columns."""

    output_field = TextField()

    @classmethod
    def from_field(cls, field: Any, alias: str) -> "KeyText":
        return cls(*(member.get_col(alias) for member in field.concrete_fields))

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Sequence[Any]]:
        cols = self.get_source_expressions()
        sql = connection.ops.composite_value_to_text_sql(
            [compiler.compile(col)[0] for col in cols], [col.target for col in cols]
        )
        return sql, ()
