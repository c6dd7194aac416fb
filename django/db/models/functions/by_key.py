from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.db.models.expressions import Expression, F
from django.db.models.fields.composites.key_lists import get_value_fields, prepare_keys

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field
    from django.db.models.options import Options
    from django.db.models.sql.compiler import SQLCompiler


class ValueByKey(Expression):
    """
    The value that's listed first for a row's composite primary key. It's the
    CASE of bulk_update(), without the cost of several expressions a row.
    """

    allows_composite_expressions = True

    def __init__(
        self, keys: Sequence[Sequence[Any]], values: Sequence[Any], field: Field
    ) -> None:
        super().__init__(output_field=field)
        self.key: Any = F("pk")
        self.keys = keys
        self.values = values

    @staticmethod
    def can_hold(opts: Options, field: Field, values: Sequence[Any]) -> bool:
        """Whether every value, and every member of a key, is a parameter."""
        return (
            opts.is_composite_pk
            # A parent's table has a key of its own.
            and field.model._meta.concrete_model is opts.concrete_model
            and not any(
                hasattr(other, "get_placeholder_sql")
                for other in (field, *opts.pk_fields)
            )
            and not any(hasattr(value, "resolve_expression") for value in values)
        )

    def get_source_expressions(self) -> list[Expression]:
        return [self.key]

    def set_source_expressions(self, exprs: Sequence[Expression]) -> None:
        (self.key,) = exprs

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        fields = get_value_fields(self.key)
        match = " AND ".join(f"{compiler.compile(col)[0]} = %s" for col in self.key)
        cases: list[str] = []
        params: list[Any] = []
        rows, values = prepare_keys(self.keys, fields, connection), self.values
        if len(rows) < len(values):
            # Leave out the values of the keys that no row can have.
            pairs = zip(self.keys, values)
            values = [v for key, v in pairs if prepare_keys([key], fields, connection)]
        for members, value in zip(rows, values, strict=True):
            value = self.output_field.get_db_prep_save(value, connection=connection)
            # Not every driver can tell the type of a NULL parameter.
            cases.append(f"WHEN {match} THEN {'NULL' if value is None else '%s'}")
            params += members if value is None else [*members, value]
        if not cases:
            return "NULL", ()
        sql = f"CASE {' '.join(cases)} ELSE NULL END"
        return connection.ops.unification_cast_sql(self.output_field) % sql, params
