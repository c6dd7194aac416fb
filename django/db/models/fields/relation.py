from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db.models.fields.base import BaseField, assignable_property
from django.db.models.fields.mixins import FieldCacheMixin

if TYPE_CHECKING:
    from django.db.models import Model
    from django.db.models.query_utils import FilteredRelation, PathInfo
    from django.db.models.sql.where import WhereNode


class RelationField(FieldCacheMixin, BaseField):
    """
    One direction of a relation: it leads from `model` to `remote_model`, and
    `remote_field` is the way back.
    """

    remote_field: Any

    is_relation = True

    @assignable_property
    def remote_model(self) -> type[Model] | str | None:
        """The model at the other end, or its label until that's loaded."""
        return self._remote_model

    @assignable_property
    def attr_name(self) -> str | None:
        return self.get_accessor_name()

    @assignable_property
    def is_single_valued(self) -> bool:
        """Whether a row of `model` has at most one related row."""
        return self._is_single_valued

    @property
    def _remote_model(self) -> Any:
        return self.remote_field and self.remote_field.model

    @property
    def _is_single_valued(self) -> bool:
        return bool(self.many_to_one or self.one_to_one)

    def get_query_name(self) -> str:
        """Return the name that leads to the related model in lookups."""
        return self.name

    def get_accessor_name(self) -> str | None:
        """Return the attribute that leads to related objects on instances."""
        return self.name

    def get_path_info(
        self, filtered_relation: FilteredRelation | None = None
    ) -> list[PathInfo]:
        raise NotImplementedError(
            "Subclasses of RelationField must provide a get_path_info() method."
        )

    def get_extra_restriction(
        self, alias: str | None, related_alias: str
    ) -> WhereNode | None:
        """Return a further condition for the join, or None."""
        return None

    def prepare_remote(self) -> None:
        """Resolve what this side points at. Both models are loaded."""

    def post_relation_ready(self) -> None:
        """Install descriptors. Both sides are prepared."""
