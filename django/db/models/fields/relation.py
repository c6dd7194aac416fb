from typing import Any

from django.db.models.fields.base import BaseField
from django.db.models.fields.mixins import FieldCacheMixin


class RelationField(FieldCacheMixin, BaseField):
    """
    One direction of a relation: it leads from `model` to `remote_model`, and
    `remote_field` is the way back.
    """

    remote_field: Any

    is_relation = True

    @property
    def remote_model(self) -> Any:
        """The model at the other end, or its label until that's loaded."""
        return self.remote_field.model

    @property
    def attr_name(self) -> str | None:
        return self.get_accessor_name()

    @property
    def is_single_valued(self) -> bool:
        """Whether a row of `model` has at most one related row."""
        return bool(self.many_to_one or self.one_to_one)

    def get_query_name(self) -> str:
        """Return the name that leads to the related model in lookups."""
        return self.name

    def get_accessor_name(self) -> str | None:
        """Return the attribute that leads to related objects on instances."""
        return self.name

    def get_path_info(self, filtered_relation: Any = None) -> list[Any]:
        raise NotImplementedError(
            "Subclasses of RelationField must provide a get_path_info() method."
        )

    def get_extra_restriction(self, alias: str | None, related_alias: str) -> Any:
        """Return a further condition for the join, or None."""
        return None

    def prepare_remote(self) -> None:
        """Resolve what this side points at. Both models are loaded."""

    def post_relation_ready(self) -> None:
        """Install descriptors. Both sides are prepared."""
