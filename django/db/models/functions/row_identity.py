from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.db.models.expressions import Func, Value
from django.db.models.fields import TextField
from django.db.models.functions.comparison import Cast
from django.db.models.functions.text import Concat, Length

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models.sql.compiler import SQLCompiler


class RowIdentity(Func):
    """
    One value that's equal for two rows exactly when all their members are.
    """

    output_field = TextField()

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        parts = []
        for member in self.get_source_expressions():
            text = Cast(member, TextField())
            parts += [Cast(Length(text), TextField()), Value(":"), text]
        return compiler.compile(Concat(*parts, output_field=TextField()))

    def as_postgresql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        return super().as_sql(compiler, connection, function="ROW")

    def as_sqlite(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        return super().as_sql(
            compiler,
            connection,
            template="QUOTE(%(expressions)s)",
            arg_joiner=") || ',' || QUOTE(",
        )

    def as_mysql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        # Unlike CAST(), QUOTE() keeps the column's collation.
        return super().as_sql(
            compiler,
            connection,
            template="CONCAT(QUOTE(%(expressions)s))",
            arg_joiner="), ',', QUOTE(",
        )
