"""Composite relations among the arguments of Model()."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db.models.fields.foreign_keys.shared_members import get_set_value, is_same

if TYPE_CHECKING:
    from django.db.models import ForeignKey, Model
    from django.db.models.options import Options


class RelationArguments:
    """
    Hold composite relations back until their members have been initialized, so
    that the order of the keywords never decides anything.
    """

    def __init__(self, opts: Options, positional: Any, kwargs: dict[str, Any]) -> None:
        self.opts = opts
        self.has_pk = "pk" in kwargs
        given = {*kwargs, *(field.attname for field in positional)}
        self.unset_members = frozenset(
            member.attname
            for relation in opts.composite_relations
            for member in relation._column_fields
            if member.name not in given and member.attname not in given
        )
        self.values = [
            (relation, name, kwargs.pop(name))
            for relation in opts.composite_relations
            for name in (relation.name, relation.attname)
            if name in kwargs
        ]

    def assign(self, instance: Model, deferred: Any) -> None:
        for relation, name, value in self.values:
            if value is not deferred:
                self._assign(instance, relation, name, value)
        given = {relation for relation, _, _ in self.values}
        for relation in self.opts.composite_relations:
            if relation.has_default() and relation not in given:
                unset = instance._state.unset_members
                if all(member.attname in unset for member in relation._written_fields):
                    setattr(instance, relation.attname, relation.get_default())

    def _assign(
        self, instance: Model, relation: ForeignKey, name: str, value: Any
    ) -> None:
        given = [(m, get_set_value(instance, m)) for m in relation._written_fields]
        # None says nothing new where a member is already null or yet to be
        # set.
        if value is None and not relation._written_fields:
            return
        setattr(instance, name, value)
        for member, previous in given:
            if previous is None:
                continue
            if is_same(member, previous, getattr(instance, member.attname)):
                continue
            pk_wins = self.has_pk and member in self.opts.pk_fields
            if value is not None and not pk_wins:
                raise ValueError(
                    f"Multiple values for field {member.name!r} (via keyword "
                    f"arguments {member.name!r} and {name!r})"
                )
            setattr(instance, member.attname, previous)
