"""The members of a composite foreign key, seen as one field."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.db.models.expressions import Case, ColPairs, ColumnOf, When
from django.db.models.fields.composite import CompositeField
from django.db.models.fields.tuple_lookups import TupleIsNull
from django.db.models.fields.virtual import VirtualField
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.db.models import CompositeValue, Expression, Field, ForeignKey, Model
    from django.db.models.expressions import Col


class Members(CompositeField):
    """
    It converts the relation's raw value, as the auxiliary field does where
    there's one column. It isn't added to the model.
    """

    _is_reference = True

    def __init__(self, relation: ForeignKey) -> None:
        # The system checks tell what's wrong with the relation's members.
        VirtualField.__init__(self, name=relation.name, null=relation.null)
        self.relation = relation

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self.relation, "_value_field")

    @property
    def model(self) -> type[Model]:  # type: ignore[override]
        return self.relation.model

    @property
    def field_names(self) -> tuple[str, ...]:
        return tuple(self.relation._member_names)

    @property
    def fields(self) -> tuple[Field, ...]:
        return tuple(self.relation._member_fields)

    @cached_property
    def _value_class(self) -> type[CompositeValue]:
        return self.relation.target_field._value_class

    def _split_value(self, value: Any) -> tuple[Any, ...]:
        if hasattr(value, "resolve_expression"):
            return tuple(ColumnOf.each(value, self.relation))
        return tuple(super()._split_value(value))

    def _compose_value(self, values: Sequence[Any]) -> CompositeValue | None:
        return None if None in values else tuple.__new__(self._value_class, values)

    def value_from_object(self, obj: Model) -> CompositeValue | None:
        return self._compose_value(self._read_columns(obj))

    def get_transform(self, lookup_name: str) -> Any:
        return self.relation.target_field.get_transform(lookup_name)

    def _mask_partial_values(self, cols: list[Col]) -> list[Expression]:
        """
        Make all the columns NULL when one is, so that null relations group and
        sort as one value whatever their shared members hold.
        """
        if self.relation._written_fields == self.fields == self.relation._owned_fields:
            return cols
        masked = []
        for col in cols:
            if others := [c.target for c in cols if c.target.null and c is not col]:
                is_null = TupleIsNull(ColPairs(col.alias, others, others, self), True)
                when = When(is_null, then=None)
                col = Case(when, default=col, output_field=col.output_field)
            masked.append(col)
        return masked
