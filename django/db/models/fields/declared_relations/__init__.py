"""Reverse relations that a model declares, under a name and a condition."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from django.core import checks
from django.core.exceptions import (
    FieldDoesNotExist,
    FieldError,
    ImproperlyConfigured,
    ValidationError,
)
from django.db.models.expressions import ResolvedOuterRef
from django.db.models.fields import Field, _load_field
from django.db.models.fields.declared_relations.conditions import MeetsCondition
from django.db.models.fields.declared_relations.descriptors import (
    ConditionalManyDescriptor,
    ConditionalOneDescriptor,
)
from django.db.models.fields.related import ForeignObject, lazy_related_operation
from django.db.models.fields.reverse_related import ManyToOneRel, OneToOneRel
from django.db.models.query_utils import Q
from django.db.models.sql import Query
from django.db.models.sql.where import AND, WhereNode
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.models import Model
    from django.db.models.query_utils import FilteredRelation


class DeclaredRelation(ManyToOneRel):
    """
    A second way back along a foreign key. The key's remote_field remains the
    automatic relation, which alone takes part in deletion and in the schema.
    """

    descriptor_class: Any

    auto_created = False
    hidden = False
    many_to_many = False
    many_to_one = False

    _is_subfield = False
    on_delete = None
    parent_link = False
    related_query_name = None
    symmetrical = False

    def __init__(
        self, to: Any, field_name: str, condition: Q | Callable[[], Q] | None = None
    ) -> None:
        # The base class needs the foreign key, which isn't known yet.
        class_name = type(self).__name__
        if not isinstance(to, str) and not hasattr(to, "_meta"):
            raise TypeError(
                f"{class_name}({to!r}) is invalid. First parameter must be either a "
                "model, a model name, or the string 'self'."
            )
        if not (condition is None or isinstance(condition, Q) or callable(condition)):
            raise TypeError(
                f"{class_name}.condition must be a Q or a callable that returns one."
            )
        self.to = to
        self.remote_field_name = field_name
        self.condition = condition
        self.limit_choices_to: dict[str, Any] = {}
        self.model: Any = None
        self.name = self.related_name = ""

    def __str__(self) -> str:
        return f"{self.model._meta.label}.{self.name}" if self.model else repr(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.name}>"

    def __deepcopy__(self, memo: Any) -> Any:
        copy: Any = object.__new__(type(self))
        vars(copy).update(vars(self))
        return copy

    def __reduce__(self) -> tuple[Any, ...]:
        # A condition may be a lambda.
        opts = self.model._meta
        return _load_field, (opts.app_label, opts.object_name, self.name)

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.model, self.name

    def contribute_to_class(self, cls: type[Model], name: str) -> None:
        self.model = cls
        self.name = self.related_name = name
        cls._meta.declared_relations.append(self)
        cls._meta._expire_cache()
        # Holds the name against abstract bases until the other model is
        # loaded.
        self._install_descriptor()
        if not cls._meta.abstract:
            lazy_related_operation(resolve_relation_model, cls, self.to, relation=self)

    def post_relation_ready(self) -> None:
        self._install_descriptor()

    def _install_descriptor(self) -> None:
        setattr(self.model, self.name, self.descriptor_class(self))

    @property
    def related_model(self) -> Any:
        return self.to

    _remote_model = related_model

    def find_field(self) -> Any:
        """Return the foreign key, or None if it isn't one that leads here."""
        try:
            field = self.to._meta.get_field(self.remote_field_name)
        except (AttributeError, FieldDoesNotExist):
            return None
        if not isinstance(field, ForeignObject) or field.one_to_many:
            return None
        target = field.remote_field.model
        if isinstance(target, str):
            return None
        return field if issubclass(self.model, target._meta.concrete_model) else None

    @cached_property
    def field(self) -> Any:
        if (field := self.find_field()) is None:
            raise ImproperlyConfigured(f"{self}: {next(self._check_field()).msg}")
        return field

    @property
    def field_name(self) -> str | None:
        return getattr(self.field.remote_field, "field_name", None)

    def get_condition(self) -> Q:
        if self.condition is None:
            return Q()
        condition = self.condition() if callable(self.condition) else self.condition
        if not isinstance(condition, Q):
            raise TypeError(f"The condition of {self} returned {condition!r}, not a Q.")
        return condition

    def get_path_info(
        self, filtered_relation: FilteredRelation | None = None
    ) -> list[Any]:
        # Either end of the foreign key may be in a parent's table.
        (step,) = self.field.reverse_path_infos
        path = [
            *self.model._meta.get_path_to_parent(step.from_opts.concrete_model),
            step._replace(join_field=self, m2m=self.multiple),
            *self.to._meta.concrete_model._meta.get_path_from_parent(
                step.to_opts.concrete_model
            ),
        ]
        return [*path[:-1], path[-1]._replace(filtered_relation=filtered_relation)]

    def get_extra_restriction(self, alias: str, related_alias: str | None) -> Any:
        restrictions = [super().get_extra_restriction(alias, related_alias)]
        opts = self.field.model._meta
        is_child = self.to._meta.concrete_model is not opts.concrete_model
        if self.condition is not None or is_child:
            restrictions.append(MeetsCondition(opts.pk_fields[0].get_col(alias), self))
        return WhereNode([node for node in restrictions if node], AND)

    def check(self, **kwargs: Any) -> list[CheckMessage]:
        errors = [*self._check_field()] or [*self._check_condition()]
        return [*Field._check_field_name(self), *errors, *self._check_clashes()]

    def _check_field(self) -> Iterator[CheckMessage]:
        if isinstance(self.to, str) or self.to._meta.abstract:
            yield checks.Error(
                f"Field defines a relation with model '{self.to}', which is either "
                "not installed, or is abstract.",
                obj=self,
                id="fields.E300",
            )
        elif self.find_field() is None:
            yield checks.Error(
                f"'{self.to._meta.object_name}.{self.remote_field_name}' is not a "
                f"foreign key to '{self.model._meta.object_name}'.",
                obj=self,
                id="fields.E364",
            )

    def _check_condition(self) -> Iterator[CheckMessage]:
        if self.condition is None:
            return
        try:
            condition = self.condition() if callable(self.condition) else self.condition
        except Exception:
            # It may need a request or a table, which a system check doesn't
            # have.
            return
        try:
            if not isinstance(condition, Q):
                raise TypeError(f"It returned {condition!r}, not a Q.")
            self._validate_condition(condition)
        except (FieldError, TypeError, ValidationError, ValueError) as error:
            yield checks.Error(
                f"The condition is invalid: {error}", obj=self, id="fields.E365"
            )

    def _validate_condition(self, condition: Q) -> None:
        query = Query(self.to)
        query.add_q(condition)
        if query.where.contains_aggregate or query.where.contains_over_clause:
            raise ValueError("It can only have an aggregate inside a subquery.")
        for lookup in query.where.leaves():
            if isinstance(getattr(lookup, "rhs", None), ResolvedOuterRef):
                raise ValueError("It can only have an OuterRef() inside a subquery.")
        for join in query.alias_map.values():
            if getattr(join, "join_field", None) is self:
                raise ValueError("It goes through the relation itself.")

    def _check_clashes(self) -> Iterator[CheckMessage]:
        for other in self.model._meta.get_fields():
            is_automatic = other.auto_created and hasattr(other, "accessor_name")
            attribute = getattr(other, "accessor_name", getattr(other, "attname", None))
            if other is not self and self.name in (other.name, attribute):
                if is_automatic:
                    clash = f"the reverse of '{other.field}'"
                    hint = f"Rename it, or give '{other.field}' another related_name."
                else:
                    clash, hint = f"the field '{other}'", "Rename one of them."
                yield checks.Error(
                    f"'{self.name}' clashes with {clash}.",
                    hint=hint,
                    obj=self,
                    id="fields.E366",
                )


def resolve_relation_model(
    model: type[Model], to: Any, relation: DeclaredRelation
) -> None:
    relation.to = to
    relation.prepare_remote()
    relation.post_relation_ready()


class ReverseForeignKey(DeclaredRelation):
    """The objects that refer to this one and meet a condition."""

    descriptor_class = ConditionalManyDescriptor
    _is_single_valued = False
    multiple = True
    one_to_many = True
    one_to_one = False


class ReverseOneToOne(DeclaredRelation, OneToOneRel):
    """The one object that refers to this one and meets a condition."""

    descriptor_class = ConditionalOneDescriptor
    _is_single_valued = True
    multiple = False
    one_to_many = False
    one_to_one = True
