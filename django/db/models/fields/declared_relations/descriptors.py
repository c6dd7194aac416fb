"""Accessors for declared reverse relations."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

from django.db.models.fields.declared_relations.conditions import restrict
from django.db.models.fields.related_descriptors import (
    ReverseManyToOneDescriptor,
    ReverseOneToOneDescriptor,
    create_reverse_many_to_one_manager,
)
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.db.models import Manager, Model, QuerySet


class ConditionalManyDescriptor(ReverseManyToOneDescriptor):
    def __init__(self, rel: Any) -> None:
        # The foreign key may not be loaded yet.
        self.rel = rel

    @property
    def field(self) -> Any:
        return self.rel.field

    @cached_property
    def related_manager_cls(self) -> Any:
        superclass = self.rel.related_model._default_manager.__class__
        return create_conditional_manager(superclass, self.rel)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self.rel.model, self.rel.name)


def create_conditional_manager(superclass: type[Manager], rel: Any) -> Any:
    base: Any = create_reverse_many_to_one_manager(superclass, rel)

    class ConditionalManager(base):
        def __call__(self, *, manager: str) -> Any:
            manager_class = getattr(self.model, manager).__class__
            return create_conditional_manager(manager_class, rel)(self.instance)

        def _apply_rel_filters(self, queryset: QuerySet) -> Any:
            return super()._apply_rel_filters(restrict(queryset, rel))

        def get_prefetch_querysets(self, instances: Any, querysets: Any = None) -> Any:
            querysets = querysets or [superclass.get_queryset(self)]
            querysets = [restrict(queryset, rel) for queryset in querysets]
            return super().get_prefetch_querysets(instances, querysets)

    return ConditionalManager


class ConditionalOneDescriptor(ReverseOneToOneDescriptor):
    def get_queryset(self, *, instance: Model) -> Any:
        return restrict(super().get_queryset(instance=instance), self.related)

    def get_prefetch_querysets(self, instances: Any, querysets: Any = None) -> Any:
        rel = self.related
        querysets = [restrict(queryset, rel) for queryset in querysets or ()]
        result = super().get_prefetch_querysets(instances, querysets)
        queryset, get_key, *_ = result
        # The joins of a custom queryset may repeat a row.
        counts = Counter(map(get_key, set(queryset)))
        for key, count in counts.most_common(1):
            if count > 1:
                raise rel.related_model.MultipleObjectsReturned(
                    f"{rel} matches {count} {rel.related_model._meta.object_name} "
                    f"objects for the key {', '.join(map(str, key))}."
                )
        return result
