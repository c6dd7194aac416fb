"""
Saving the relations that were assigned to an instance but aren't in its row.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from django.db import transaction

if TYPE_CHECKING:
    from django.db.models import Model


@contextmanager
def saving_assigned_relations(instance: Model, using: str) -> Iterator[None]:
    """Surround the saving of the instance's own rows."""
    state = instance._state
    names = state.assigned_relations
    descriptors = [getattr(type(instance), name) for name in sorted(names)]
    for descriptor in descriptors:
        descriptor.check_assignment(instance)
    # A post_save receiver may save the instance again, or clear its caches.
    values = {d: d.related.get_cached_value(instance) for d in descriptors}
    state.assigned_relations = frozenset()
    try:
        with transaction.atomic(using=using):
            yield
            for descriptor, value in values.items():
                descriptor.save_assignment(instance, value, using)
    except BaseException:
        for descriptor, value in values.items():
            descriptor.__set__(instance, value)
        raise


def refuse_assigned_relations(instance: Model, operation_name: str) -> None:
    names = ", ".join(map(repr, sorted(instance._state.assigned_relations)))
    raise ValueError(
        f"{operation_name}() prohibited to prevent data loss due to the assigned "
        f"{names}, which only save() can write. Use the owner's add() afterward."
    )
