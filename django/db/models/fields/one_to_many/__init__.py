from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from django.core import checks
from django.db.models.fields.one_to_many.descriptors import (
    OneToManyDescriptor,
    OwnerDescriptor,
)
from django.db.models.fields.related import ManyToManyField, OneToOneField
from django.db.models.fields.reverse_related import ManyToManyRel
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.models import Model
    from django.db.models.query_utils import FilteredRelation


class OneToManyRel(ManyToManyRel):
    """The way from an object to its owner through a OneToManyField."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.multiple = False

    @property
    def _is_single_valued(self) -> bool:
        return not self.hidden

    def _install_descriptor(self) -> None:
        setattr(self.model, self.accessor_name, OwnerDescriptor(self))

    def set_cached_value(self, instance: Model, value: Any) -> None:
        super().set_cached_value(instance, value)
        self._drop_assignment(instance)

    def delete_cached_value(self, instance: Model) -> None:
        super().delete_cached_value(instance)
        self._drop_assignment(instance)

    def _drop_assignment(self, instance: Model) -> None:
        if instance._state.assigned_relations:
            instance._state.assigned_relations -= {self.accessor_name}


class OneToManyField(ManyToManyField):
    """A many-to-many relation in which each target has at most one owner."""

    rel_class = OneToManyRel
    _descriptor_class = OneToManyDescriptor
    _target_link_class = OneToOneField

    description = _("One-to-many relationship")

    def __init__(self, to: Any, *args: Any, **kwargs: Any) -> None:
        if kwargs.pop("symmetrical", False):
            raise ValueError("A OneToManyField cannot be symmetrical.")
        super().__init__(to, *args, symmetrical=False, **kwargs)

    def check(self, **kwargs: Any) -> list[CheckMessage]:
        errors = super().check(**kwargs)
        if not any(error.is_serious() for error in errors):
            errors += self._check_unique_target()
        return list(errors)

    def _check_unique_target(self) -> Iterator[CheckMessage]:
        opts = self.remote_field.through._meta
        link = opts.get_field(self.m2m_reverse_field_name())
        keys = [
            opts.pk_fields,
            *(field._column_fields for field in opts.fields if field.unique),
            *(f._column_fields for f in opts.composite_fields if f.unique),
            *map(opts.get_concrete_fields, opts.unique_together),
            *(
                opts.get_concrete_fields(constraint.fields)
                for constraint in opts.total_unique_constraints
            ),
        ]
        if not any(set(key).issubset(link._column_fields) for key in keys):
            yield checks.Error(
                f"'{opts.object_name}.{link.name}' must be unique because it's the "
                "target of a one-to-many relation.",
                hint="Make it a OneToOneField, or use a ManyToManyField.",
                obj=self,
                id="fields.E363",
            )

    def get_reverse_path_info(
        self, filtered_relation: FilteredRelation | None = None
    ) -> list[Any]:
        # A through model may be unique by a constraint, which its link can't
        # tell.
        path = super().get_reverse_path_info(filtered_relation)
        return [step._replace(m2m=False) for step in path]


OneToMany = OneToManyField
