from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.db.models.expressions import Col, Func, cols_of
from django.db.models.fields import TextField

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models.expressions import BaseExpression
    from django.db.models.sql.compiler import SQLCompiler


class KeyText(Func):
    """The text form of a key, built by the database from the key's columns."""

    output_field = TextField()

    @classmethod
    def of(cls, expression: BaseExpression) -> BaseExpression:
        """Return expression as one column: itself, if it only has one."""
        cols = cols_of(expression)
        return cls(*cols) if len(cols) > 1 else expression

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        cols = self.get_source_expressions()
        fields = [c.target if isinstance(c, Col) else c.output_field for c in cols]
        # The template may repeat a column, and with it the column's params.
        markers = [f"\0{index}\0" for index in range(len(cols))]
        template = connection.ops.composite_value_to_text_sql(markers, fields)
        compiled = [compiler.compile(col) for col in cols]
        params: list[object] = []

        def fill(marker: re.Match[str]) -> str:
            sql, col_params = compiled[int(marker[1])]
            params.extend(col_params)
            return str(sql)

        return re.sub("\0([0-9]+)\0", fill, template), tuple(params)
