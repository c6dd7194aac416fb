from collections.abc import Sequence
from typing import Any

from django.core.exceptions import FieldError
from django.db.models.expressions import Case, ColPairs, When
from django.db.models.fields import key_resolution, shared_members
from django.db.models.fields.composite_descriptors import make_member_reader
from django.db.models.fields.composite_field import get_col_pairs
from django.db.models.fields.composite_relation_checks import check_structure
from django.db.models.fields.tuple_lookups import TupleIsNull
from django.utils.functional import cached_property

# What a copy has to work out again for the model that it's added to.
RESOLVED_ATTRIBUTES = (
    "field_names",
    "foreign_related_fields",
    "is_settled",
    "local_related_fields",
    "member_fields",
    "on_settled",
    "read_members",
    "related_fields",
    "reverse_related_fields",
)


class CompositeRelationMixin:
    """
    What a ForeignKey does differently when its target has several columns.
    """

    # See the key_resolution module.
    is_settled = False
    on_settled: tuple[Any, ...] = ()
    displaced_attribute = None
    # The names of the fields that hold a composite relation's columns.
    field_names: tuple[str, ...] = ()

    def __copy__(self: Any) -> Any:
        obj = super().__copy__()  # type: ignore[misc]
        if self.is_composite or not self.is_settled:
            for name in RESOLVED_ATTRIBUTES:
                vars(obj).pop(name, None)
        return obj

    @property
    def enclosed_fields(self: Any) -> tuple[str | None, ...] | None:
        # Kept in from_fields, where migrations follow renames.
        return tuple(self.from_fields) if self.has_enclosed_fields else None

    def contribute_to_class(self: Any, cls: Any, name: str, **kwargs: Any) -> None:
        self.displaced_attribute = vars(cls).get(f"{name}_id")
        super().contribute_to_class(cls, name, **kwargs)  # type: ignore[misc]
        if self.is_composite:
            key_resolution.make_composite(self)
            self.auxiliary_fields = ()
            self.field_names = tuple(filter(None, self.enclosed_fields or ()))
            # With no column to make, it needn't wait. This lets keys form
            # cycles.
            if self.enclosed_fields and None not in self.enclosed_fields:
                self.is_settled = True

    def settle(self) -> None:
        key_resolution.settle(self)

    def post_relation_ready(self: Any) -> None:
        if self.is_composite or not self.is_settled:
            key_resolution.install_member_descriptors(self)

    @cached_property
    def member_fields(self: Any) -> tuple[Any, ...]:
        # Bad names are left out, for the sake of the system checks.
        fields = (key_resolution.find_field(self.model, n) for n in self.field_names)
        return tuple(field for field in fields if field and field.concrete)

    @property
    def concrete_fields(self: Any) -> tuple[Any, ...]:
        return self.member_fields if self.is_composite else (self,)

    @cached_property
    def read_members(self) -> Any:
        return make_member_reader(self)

    def resolve_member_pairs(self: Any) -> list[tuple[Any, Any]]:
        key = self.target_field
        # In the midst of a migration, a declared field may hold the name and
        # the column of an auxiliary one.
        is_historical = self.model.__module__ == "__fake__"
        for error in check_structure(self):
            if not (is_historical and error.id == "fields.E353"):
                raise FieldError(f"{self}: {error.msg}")
        return list(zip(self.member_fields, key.concrete_fields))

    @property
    def shared_fields(self: Any) -> tuple[Any, ...]:
        """
        The members that the primary key or another relation also relies on.
        """
        return tuple(self.model._meta.shared_members.get(self, ()))

    @property
    def unshared_fields(self: Any) -> tuple[Any, ...]:
        shared = self.shared_fields
        return tuple(field for field in self.concrete_fields if field not in shared)

    @property
    def clearable_fields(self: Any) -> tuple[Any, ...]:
        """The members that are set to NULL to clear the relation."""
        return tuple(field for field in self.unshared_fields if field.null)

    def get_local_related_value(self: Any, instance: Any) -> Any:
        if self.is_composite:
            return self.read_members(instance)
        return super().get_local_related_value(instance)  # type: ignore[misc]

    def set_local_related_value(
        self: Any, instance: Any, values: Sequence[Any] | None
    ) -> None:
        if not self.is_composite:
            super().set_local_related_value(instance, values)  # type: ignore[misc]
        elif values is None:
            shared_members.clear(self, instance)
        else:
            shared_members.assign(self, instance, values)

    def set_value(self: Any, instance: Any, value: Any) -> None:
        """
        Set every member of a primary key, and of the parents it links to.
        """
        if self.remote_field.parent_link:
            self.target_field.set_value(instance, value)
        for field, item in zip(self.fields, self.resolve_concrete_values(value)):
            setattr(instance, field.attname, item)

    def compose_value(self: Any, values: Sequence[Any]) -> Any:
        if None in values:
            return None
        return self.target_field.compose_value(values)

    def value_from_object(self: Any, obj: Any) -> Any:
        if self.is_composite:
            return self.compose_value(self.read_members(obj))
        return getattr(obj, self.attname)

    def get_forward_related_filter(self: Any, obj: Any) -> Any:
        if self.is_composite:
            return {self.name: self.get_foreign_related_value(obj)}
        return super().get_forward_related_filter(obj)  # type: ignore[misc]

    def get_col_pairs(self, alias: str | None, output_field: Any) -> Any:
        return get_col_pairs(self, alias, output_field)

    def mask_partial_values(self: Any, cols: list[Any]) -> list[Any]:
        """
        Make all the columns NULL when one is, so that null relations group and
        sort as one value whatever their shared members hold.
        """
        if all(f.is_auxiliary for f in self.fields) and not self.shared_fields:
            return cols
        masked = []
        for col in cols:
            if others := [c.target for c in cols if c.target.null and c is not col]:
                is_null = TupleIsNull(ColPairs(col.alias, others, others, self), True)
                when = When(is_null, then=None)
                col = Case(when, default=col, output_field=col.output_field)
            masked.append(col)
        return masked
