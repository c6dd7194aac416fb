"""Composite relations among the arguments of Model()."""

from typing import Any

from django.db.models.fields.shared_members import get_set_value, is_same


class RelationArguments:
    """
    Hold composite relations back until their members have been initialized, so
    that the order of the keywords never decides anything.
    """

    def __init__(self, opts: Any, positional: Any, kwargs: dict[str, Any]) -> None:
        self.opts = opts
        self.has_pk = "pk" in kwargs
        given = {*kwargs, *(field.attname for field in positional)}
        self.unset_members = frozenset(
            member.attname
            for relation in opts.composite_relations
            for member in relation.concrete_fields
            if member.name not in given and member.attname not in given
        )
        self.values = [
            (relation, name, kwargs.pop(name))
            for relation in opts.composite_relations
            for name in (relation.name, relation.attname)
            if name in kwargs
        ]

    def assign(self, instance: Any, deferred: Any) -> None:
        for relation, name, value in self.values:
            if value is not deferred:
                self._assign(instance, relation, name, value)
        given = {relation for relation, _, _ in self.values}
        for relation in self.opts.composite_relations:
            if relation.has_default() and relation not in given:
                unset = instance._state.unset_members
                if all(member.attname in unset for member in relation.unshared_fields):
                    setattr(instance, relation.attname, relation.get_default())

    def _assign(self, instance: Any, relation: Any, name: str, value: Any) -> None:
        given = [(m, get_set_value(instance, m)) for m in relation.unshared_fields]
        # None says nothing new where a member is already null or yet to be
        # set.
        if value is None and not relation.unshared_fields:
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
