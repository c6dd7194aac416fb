from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db.migrations.migration import Migration
from django.db.migrations.operations import CreateModel
from django.db.models.fields import Field

if TYPE_CHECKING:
    from django.db.migrations.operations.base import Operation


MigrationPlan = list[tuple[Migration, bool]]


def get_fields(operation: Operation) -> Iterator[Field]:
    if isinstance(operation, CreateModel):
        yield from (field for _, field in operation.fields)
    elif isinstance(field := getattr(operation, "field", None), Field):
        yield field


def order_for_reversal(full_plan: MigrationPlan, plan: MigrationPlan) -> MigrationPlan:
    """
    Put the migrations to unapply last, in the opposite order of their
    reversal. Keys are followed into other apps' tables, so the state must have
    everything that's still applied.
    """
    if not any(
        field._is_composite
        for migration, _ in full_plan
        for operation in migration.operations
        for field in get_fields(operation)
    ):
        return full_plan
    reversing = {migration for migration, _ in plan}
    staying = [step for step in full_plan if step[0] not in reversing]
    return staying + [(migration, False) for migration, _ in reversed(plan)]
