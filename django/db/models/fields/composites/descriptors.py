"""Reading all the members of a field from an instance at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.models import Field, Model


class MemberFetcher:
    """Load several deferred members at once, for any fetch mode."""

    def __init__(self, field: Field, attnames: list[str]) -> None:
        self.field = field
        self.attnames = attnames

    def fetch_one(self, instance: Model) -> None:
        instance.refresh_from_db(fields=self.attnames)

    def fetch_many(self, instances: Sequence[Model]) -> None:
        pending = [
            instance
            for instance in instances
            if instance._is_pk_set() and not vars(instance).keys() >= {*self.attnames}
        ]
        manager = type(pending[0])._base_manager.using(pending[0]._state.db)
        rows = manager.values(*self.attnames).in_bulk([obj.pk for obj in pending])
        for instance in pending:
            for attname, value in rows.get(instance.pk, {}).items():
                if attname not in vars(instance):
                    setattr(instance, attname, value)


def make_member_reader(field: Field) -> Callable[[Any], tuple[Any, ...]]:
    """Return a function that gives an instance's value for each column."""
    attnames = [member.attname for member in field._column_fields]
    if len(attnames) < 2:
        # The field fails the system checks.
        return lambda instance: tuple(getattr(instance, name) for name in attnames)
    read = attrgetter(*attnames)
    # A primary key can't be fetched. Its members find their values in a child.
    if field.primary_key:
        return read
    required = frozenset(attnames)

    def fetch_and_read(instance: Model) -> tuple[Any, ...]:
        loaded = getattr(instance, "__dict__", {})
        if loaded.keys() >= required:
            return read(instance)
        deferred = [attname for attname in attnames if attname not in loaded]
        if len(deferred) > 1 and instance._is_pk_set():
            instance._state.fetch_mode.fetch(MemberFetcher(field, deferred), instance)
        return read(instance)

    return fetch_and_read
