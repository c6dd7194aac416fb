"""Expressions over the several columns that a composite's name stands for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db.models.expressions import Case, F, Func, OrderBy, Value, When
from django.db.models.fields import TextField
from django.db.models.fields.tuple_lookups import Tuple, TupleIsNull
from django.db.models.functions import Cast, Concat, Length, Random
from django.db.models.sql import Query


class Row(Tuple):
    """The value of a composite field, from an expression for each member."""

    is_composite = True

    @classmethod
    def from_values(cls, field: Any, values: Iterable[Any]) -> "Row":
        members = (
            value if hasattr(value, "resolve_expression") else Value(value, member)
            for member, value in zip(field.concrete_fields, values)
        )
        return cls(*members, output_field=field)

    def get_value_cols(self) -> list[Any]:
        return list(self)


class RowList(Tuple):
    """
    The right side of an "in" lookup, when some of its keys are expressions.
    """

    @classmethod
    def from_keys(cls, lhs: Any, keys: Iterable[Any]) -> "RowList":
        def to_row(key: Any) -> Any:
            if hasattr(key, "resolve_expression"):
                return key
            members = (
                (
                    value
                    if hasattr(value, "resolve_expression")
                    else Value(value, col.output_field)
                )
                for col, value in zip(lhs, key, strict=True)
            )
            return Row(*members, output_field=lhs.output_field)

        return cls(*(to_row(key) for key in keys if key is not None))


class RowIdentity(Func):
    """
    One value that's equal for two rows exactly when all their members are.
    """

    output_field = TextField()

    def as_sql(self, compiler: Any, connection: Any, **extra_context: Any) -> Any:
        parts = []
        for member in self.get_source_expressions():
            text = Cast(member, TextField())
            parts += [Cast(Length(text), TextField()), Value(":"), text]
        return compiler.compile(Concat(*parts, output_field=TextField()))

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return super().as_sql(compiler, connection, function="ROW")

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        return super().as_sql(
            compiler,
            connection,
            template="QUOTE(%(expressions)s)",
            arg_joiner=") || ',' || QUOTE(",
        )

    def as_mysql(self, compiler: Any, connection: Any) -> Any:
        # Unlike CAST(), QUOTE() keeps the column's collation.
        return super().as_sql(
            compiler,
            connection,
            template="CONCAT(QUOTE(%(expressions)s))",
            arg_joiner="), ',', QUOTE(",
        )


def get_countable(composite: Any, distinct: bool) -> Any:
    """Return one expression for COUNT() that's NULL when any member is."""
    cols = list(composite)
    if getattr(composite.output_field, "has_managed_members", False):
        is_set = composite.get_lookup("isnull")(composite, False)
        return Case(When(is_set, then=RowIdentity(*cols) if distinct else Value(1)))
    nullable = [col for col in cols if not hasattr(col, "target") or col.target.null]
    if not distinct and len(nullable) < 2:
        return (nullable or cols)[0]
    value = RowIdentity(*cols) if distinct else Value(1)
    return Case(When(TupleIsNull(composite, False), then=value))


def is_masked(expression: Any) -> bool:
    is_composite = getattr(expression, "is_composite", False)
    return bool(is_composite and expression.get_value_cols() != list(expression))


def aggregate_masked_lookups(having: Any) -> Any:
    """
    A nullable relation is grouped by expressions, so HAVING can't see its
    columns. A lookup on it has one result for a whole group, which MAX()
    finds.
    """
    template = "MAX(CASE WHEN %(expressions)s THEN 1 ELSE 0 END) = 1"
    replacements = {
        leaf: Func(leaf, template=template, output_field=leaf.output_field)
        for leaf in having.leaves()
        if not leaf.contains_aggregate
        and any(is_masked(getattr(leaf, side, None)) for side in ("lhs", "rhs"))
    }
    return having.replace_expressions(replacements)


def is_random(ordering: Any) -> bool:
    if hasattr(ordering, "flatten"):
        return any(isinstance(part, Random) for part in ordering.flatten())
    return bool(ordering == "?")


def split_subquery(expression: Any) -> Any:
    """Turn a subquery that selects a composite into a Row of scalar ones."""
    if not isinstance(expression, Query) or len(expression.select) != 1:
        return expression
    (composite,) = expression.select
    if not composite.is_composite or expression.annotation_select:
        return expression
    cols = composite.get_value_cols()
    queries = []
    for col in cols:
        query = expression.clone()
        if query.is_sliced:
            # Every subquery must pick the same row.
            default = query.get_meta().ordering if query.default_ordering else ()
            query.order_by = (*(query.order_by or default), *cols)
            if any(map(is_random, query.order_by)):
                raise ValueError(
                    f"A subquery that selects {composite.output_field.name!r} cannot "
                    "be ordered randomly, as each column is selected on its own."
                )
        query.select = (col,)
        # In the ordering, the composite's name still means all its columns.
        query.selected = None
        queries.append(query)
    return Row(*queries, output_field=composite.output_field)


def split_value(field: Any, value: Any, query: Any) -> Sequence[Any]:
    """Return a value or a resolved expression for each column of field."""
    if isinstance(value, Value):
        value = value.value
    if not hasattr(value, "resolve_expression"):
        if isinstance(value, str) and getattr(field, "value_is_tuple", True):
            value = field.to_python(value)
        return tuple(field.resolve_concrete_values(value))
    resolved = value.resolve_expression(query, allow_joins=False, for_save=True)
    resolved = split_subquery(resolved)
    members = list(resolved) if getattr(resolved, "is_composite", False) else [resolved]
    if len(members) != len(field.concrete_fields):
        raise ValueError(
            f"{field.name!r} has {len(field.concrete_fields)} columns, but {value!r} "
            f"has {len(members)}."
        )
    return members


def expand_references(model: Any, expressions: Iterable[Any]) -> Iterator[Any]:
    """
    Replace each F() of a composite, ordered or not, with those of its members.
    """
    for expression in expressions:
        is_ordered = isinstance(expression, OrderBy)
        reference = expression.expression if is_ordered else expression
        try:
            field = (
                model._meta.get_field(reference.name) if type(reference) is F else None
            )
        except FieldDoesNotExist:
            field = None
        if field is None or not field.is_composite:
            yield expression
            continue
        for member in field.concrete_fields:
            yield expression.replace_expressions({reference: F(member.name)})
