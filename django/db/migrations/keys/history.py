"""Keeping new migrations behind the key changes that earlier ones make."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from django.db.migrations import operations

if TYPE_CHECKING:
    from django.db.migrations import Migration
    from django.db.migrations.graph import MigrationGraph
    from django.db.migrations.operations.base import Operation
    from django.db.migrations.state import ProjectState


def get_disturbed_model(operation: Operation) -> str | None:
    """
    Return the model whose table or column is altered, renamed or dropped.
    """
    if isinstance(
        operation,
        (operations.AlterModelTable, operations.DeleteModel, operations.RenameModel),
    ):
        return str(operation.name_lower)
    if isinstance(
        operation,
        (operations.AlterField, operations.RemoveField, operations.RenameField),
    ):
        return str(operation.model_name_lower)
    return None


def depend_on_key_changes(
    migrations: Iterable[Migration], graph: MigrationGraph, state: ProjectState
) -> None:
    """
    A key change works on other apps' tables. Without a dependency, one of
    those could be altered under it on a new database, or in reverse.
    """
    key_changes = [
        (node, operation)
        for node, migration in graph.nodes.items()
        for operation in getattr(migration, "operations", ())
        if hasattr(operation, "needs_model")
    ]
    for migration in migrations if key_changes else ():
        names = filter(None, map(get_disturbed_model, migration.operations))
        keys = {(migration.app_label, name) for name in names} & state.models.keys()
        for node, operation in key_changes:
            if any(operation.needs_model(key, state) for key in keys) and not any(
                node in graph.forwards_plan(parent)
                for parent in map(tuple, migration.dependencies)
                if parent in graph.nodes
            ):
                if node[0] != migration.app_label:
                    migration.dependencies.append(node)
