"""Accessors for the two sides of a OneToManyField."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from django.db import router
from django.db.models import signals
from django.db.models.fields.related_descriptors import (
    ManyToManyDescriptor,
    ReverseOneToOneDescriptor,
    create_forward_many_to_many_manager,
)
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.db.models import Manager, ManyToManyRel, Model, QuerySet


class OneToManyDescriptor(ManyToManyDescriptor):
    """comment.flags, a manager that takes objects away from other owners."""

    @cached_property
    def related_manager_cls(self) -> Any:
        superclass = self.rel.model._default_manager.__class__
        return create_one_to_many_manager(superclass, self.rel)


def create_one_to_many_manager(superclass: type[Manager], rel: ManyToManyRel) -> Any:
    base: Any = create_forward_many_to_many_manager(superclass, rel, reverse=False)

    class OneToManyManager(base):
        def __call__(self, *, manager: str) -> Any:
            manager_class = getattr(self.model, manager).__class__
            return create_one_to_many_manager(manager_class, rel)(self.instance)

        def get_prefetch_querysets(self, instances: Any, querysets: Any = None) -> Any:
            result = super().get_prefetch_querysets(instances, querysets)
            queryset, get_owner_key, get_key, *_ = result
            owners = {get_key(instance): instance for instance in instances}
            for obj in queryset:
                rel.set_cached_value(obj, owners[get_owner_key(obj)])
            return result

        def _get_add_plan(self, db: str, source_field_name: str) -> Any:
            # A conflict may be with another owner's link, which has to
            # surface.
            _, must_send_signals, _ = super()._get_add_plan(db, source_field_name)
            return False, must_send_signals, False

        def _add_items(
            self, source: str, target: str, *objs: Any, **kwargs: Any
        ) -> None:
            if not objs:
                return
            self._remove_from_other_owners(
                self._get_target_ids(target, objs), kwargs["using"], kwargs["raw"]
            )
            super()._add_items(source, target, *objs, **kwargs)
            for obj in objs:
                if isinstance(obj, self.model):
                    if (previous := rel.get_cached_value(obj, None)) is not None:
                        if previous._is_pk_set():
                            type(self)(previous)._remove_prefetched_objects()
                    rel.set_cached_value(obj, self.instance)

        def _remove_items(
            self, source: str, target: str, *objs: Any, **kwargs: Any
        ) -> None:
            super()._remove_items(source, target, *objs, **kwargs)
            for obj in objs:
                if isinstance(obj, self.model):
                    if rel.get_cached_value(obj, None) == self.instance:
                        rel.delete_cached_value(obj)

        def _remove_from_other_owners(self, ids: Any, db: str, raw: bool) -> None:
            links = (
                self.through._base_manager.using(db)
                .filter(**{f"{self.target_field_name}__in": ids})
                .exclude(**{self.source_field_name: self.source_value})
            )
            delete_links(rel, links, raw)

    return OneToManyManager


def delete_links(rel: ManyToManyRel, links: QuerySet, raw: bool = False) -> None:
    """
    Delete rows of the through model, signaling as each owner's remove() does.
    """
    removed = defaultdict(set)
    if signals.m2m_changed.has_listeners(rel.through):
        source_name = rel.field.m2m_field_name()
        target = rel.through._meta.get_field(rel.field.m2m_reverse_field_name())
        for link in links.select_related(source_name):
            removed[getattr(link, source_name)].add(getattr(link, target.attname))

    def send(action: str) -> None:
        for owner, pk_set in removed.items():
            signals.m2m_changed.send(
                sender=rel.through,
                action=action,
                instance=owner,
                reverse=False,
                model=rel.model,
                pk_set=pk_set,
                using=links.db,
                raw=raw,
            )

    send("pre_remove")
    links.delete()
    send("post_remove")


class OwnerDescriptor(ReverseOneToOneDescriptor):
    """flag.comment, one object. An assignment is written by flag.save()."""

    @cached_property
    def owners_manager_cls(self) -> Any:
        superclass = self.related.related_model._base_manager.__class__
        return create_forward_many_to_many_manager(
            superclass, self.related, reverse=True
        )

    def fetch_one(self, instance: Model) -> None:
        queryset = self.get_queryset(instance=instance)
        try:
            owner = queryset.get(**self.owners_manager_cls(instance).core_filters)
        except queryset.model.DoesNotExist:
            owner = None
        self.related.set_cached_value(instance, owner)

    def get_prefetch_querysets(self, instances: Any, querysets: Any = None) -> Any:
        querysets = querysets or [self.get_queryset(instance=instances[0])]
        manager = self.owners_manager_cls(instances[0])
        found = manager.get_prefetch_querysets(instances, querysets)
        return *found[:3], True, self.related.cache_name, False

    def __set__(self, instance: Model, owner: Model) -> None:
        rel = self.related
        if owner is not None:
            if not isinstance(owner, rel.related_model._meta.concrete_model):
                raise ValueError(
                    f'Cannot assign "{owner!r}": "{instance._meta.object_name}.'
                    f'{rel.accessor_name}" must be a '
                    f'"{rel.related_model._meta.object_name}" instance.'
                )
            if instance._state.db is None:
                instance._state.db = router.db_for_write(type(instance), instance=owner)
            if owner._state.db is None:
                owner._state.db = router.db_for_write(type(owner), instance=instance)
            if not router.allow_relation(owner, instance):
                raise ValueError(
                    f'Cannot assign "{owner!r}": the current database router '
                    "prevents this relation."
                )
        rel.set_cached_value(instance, owner)
        instance._state.assigned_relations |= {rel.accessor_name}

    def check_assignment(self, instance: Model) -> None:
        owner = self.related.get_cached_value(instance)
        if owner is not None and not owner._is_pk_set():
            raise ValueError(
                "save() prohibited to prevent data loss due to unsaved related "
                f"object '{self.related.accessor_name}'."
            )

    def save_assignment(self, instance: Model, owner: Model, using: str) -> None:
        rel = self.related
        if owner is None:
            links = rel.through._base_manager.using(using)
            target_name = rel.field.m2m_reverse_field_name()
            delete_links(rel, links.filter(**{target_name: instance}))
        else:
            manager = getattr(owner, rel.field.name)
            manager._remove_prefetched_objects()
            manager._add_base(instance, using=using)
        rel.set_cached_value(instance, owner)
