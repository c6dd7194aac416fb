"""Lists of composite values, which are selected as one array a column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.contrib.postgres.fields.array import ArrayField
from django.db.models import VirtualField
from django.db.models.expressions import get_value_field

if TYPE_CHECKING:
    from django.db.models import Field, Lookup


class KeyListField(VirtualField):
    """The output field of an array of a composite's values."""

    def __init__(self, base_field: Field, distinct: bool = False) -> None:
        super().__init__(name=base_field.name)
        self.base_field = base_field
        self.distinct = distinct
        self.fields = [
            ArrayField(get_value_field(member)) for member in base_field._column_fields
        ]

    def resolve_concrete_values(self, value: Any) -> tuple[Any, ...]:
        if value is None:
            return (None,) * len(self.fields)
        rows = [self.base_field._split_value(item) for item in value]
        return tuple([row[i] for row in rows] for i in range(len(self.fields)))

    def _compose_value(self, values: Sequence[Any]) -> list[Any] | None:
        if values[0] is None:
            return None
        rows = dict.fromkeys(zip(*values)) if self.distinct else zip(*values)
        return [self.base_field._compose_value(row) for row in rows]

    def get_lookup(self, lookup_name: str) -> type[Lookup] | None:
        return super().get_lookup(lookup_name) if lookup_name == "isnull" else None
