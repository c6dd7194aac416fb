"""The place of each AlterPrimaryKey among the other detected operations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from django.db.migrations import operations
from django.db.migrations.keys.dependencies import CompositeOrdering, get_model_key
from django.db.migrations.keys.detection import (
    KeyChange,
    ModelKey,
    get_key_names,
    get_new_key,
    get_old_key,
)
from django.db.migrations.keys.state import get_referrers, get_target_key, with_members
from django.db.migrations.operations.keys import split_label

if TYPE_CHECKING:
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.migrations.operations.base import Operation


Step = tuple[str, operations.base.Operation]
REMOVING_CONSTRAINTS = (operations.RemoveIndex, operations.RemoveConstraint)
ADDING_CONSTRAINTS = (operations.AddIndex, operations.AddConstraint)


class KeyOrdering:
    """
    A key changes after what it needs, before what needs the new key, and after
    what would be in its way. Where those conflict, the earlier rule holds.
    """

    def __init__(
        self, autodetector: MigrationAutodetector, dependency_class: Any
    ) -> None:
        self.autodetector = autodetector
        self.dependency_class = dependency_class
        self.steps = [
            (app_label, operation)
            for app_label, generated in autodetector.generated_operations.items()
            for operation in generated
        ]

    def arrange(self, changes: Sequence[KeyChange]) -> None:
        own_steps = [(change.model_key[0], change.operation) for change in changes]
        for earlier, later in zip(own_steps, own_steps[1:]):
            self.order(earlier, later)
        for change, own in zip(changes, own_steps):
            self.depend_on_referring_apps(change)
            for step in self.get_needed(change):
                self.order(step, own)
        pairs = [
            (is_before, (step, own) if is_before else (own, step))
            for change, own in zip(changes, own_steps)
            for step, is_before in self.get_related(change)
        ]
        for _, (earlier, later) in sorted(pairs, key=itemgetter(0)):
            self.order(earlier, later)

    def order(self, earlier: Step, later: Step) -> None:
        if not self.waits_for(earlier[1], later[1]):
            kind = self.dependency_class.Type.OPERATION
            dependency = self.dependency_class(earlier[0], None, earlier[1], kind)
            later[1]._auto_deps = [*later[1]._auto_deps, dependency]

    def waits_for(self, operation: Operation, other: Any) -> bool:
        detector = self.autodetector
        found = [operation]
        for waiting in found:
            for dependency in waiting._auto_deps:
                dependency = detector._resolve_dependency(dependency)[0]
                for step in detector.generated_operations.get(dependency.app_label, ()):
                    if step not in found and detector.check_dependency(
                        step, dependency
                    ):
                        found.append(step)
        return other in found

    def get_referring_models(self, change: KeyChange) -> set[ModelKey]:
        detector = self.autodetector
        return {
            get_new_key(detector, referrer)
            for key in change.get_affected()
            for referrer, _, _ in get_referrers(
                detector.from_state, get_old_key(detector, key)
            )
        }

    def depend_on_referring_apps(self, change: KeyChange) -> None:
        """
        Their tables must be in the state, also in reverse and in sqlmigrate.
        """
        kind = self.dependency_class.Type.CREATE
        change.operation._auto_deps += [
            self.dependency_class(*key, None, kind)
            for key in sorted(self.get_referring_models(change))
            if key[0] != change.model_key[0]
        ]
        for label, _, name in change.operation.generic_references:
            app_label, model_name = label.split(".")
            if app_label not in self.autodetector.from_state.real_apps:
                kind = self.dependency_class.Type.ALTER
                dependency = self.dependency_class(app_label, model_name, name, kind)
                change.operation._auto_deps.append(dependency)

    def get_needed(self, change: KeyChange) -> Iterator[Step]:
        """Yield the operations that add or rename what the change names."""
        names = {change.model_key: get_key_names(change.fields)}
        ordering = CompositeOrdering(self.autodetector)
        for label in change.operation.relations:
            referrer, name = split_label(label)
            fields = self.autodetector.to_state.models[referrer].fields
            for key, other in ordering.providing_target(referrer, fields[name]):
                yield key[0], other
            members = with_members(fields, fields[name]._member_names)
            names.setdefault(referrer, set()).update(members)
        involved = change.get_affected() | self.get_referring_models(change)
        for label, _, name in change.operation.generic_references:
            involved.add(split_label(f"{label}.{name}")[0])
        for step in self.steps:
            app_label, operation = step
            if isinstance(operation, operations.RenameModel):
                if (app_label, operation.new_name_lower) in involved:
                    yield step
            elif (key := get_model_key(*step)) in involved:
                if isinstance(operation, operations.RenameField) or (
                    isinstance(operation, (operations.AddField, operations.AlterField))
                    and operation.name in names.get(key, ())
                ):
                    yield step

    def get_related(self, change: KeyChange) -> Iterator[tuple[Step, bool]]:
        """
        Yield (step, whether it comes before the change) for what it touches.
        """
        state = self.autodetector.to_state
        affected = change.get_affected()
        involved = affected | self.get_referring_models(change)
        old_members = get_key_names(change.old_fields)
        seen_together = set()
        for step in reversed(self.steps):
            operation = step[1]
            if isinstance(operation, operations.RenameModel):
                continue
            key = get_model_key(*step)
            fields = [field for _, field in getattr(operation, "fields", ())]
            if isinstance(operation, (operations.AddField, operations.AlterField)):
                fields = [operation.field]
            if any(
                field.is_relation and get_target_key(state, key, field) in affected
                for field in fields
            ):
                yield step, False
            elif key not in involved:
                continue
            elif isinstance(operation, operations.RemoveField):
                is_member = key == change.model_key and operation.name in old_members
                yield step, not is_member
            elif isinstance(operation, operations.AlterUniqueTogether):
                # Of the two operations on a model, the first only removes.
                old = self.autodetector.from_state.models.get(
                    get_old_key(self.autodetector, key)
                )
                before = old.options.get("unique_together", set()) if old else set()
                is_adding = not set(before).issuperset(operation.option_value or ())
                yield step, key in seen_together or not is_adding
                seen_together.add(key)
            elif isinstance(operation, (*ADDING_CONSTRAINTS, operations.AddField)):
                yield step, False
            elif isinstance(
                operation,
                (*REMOVING_CONSTRAINTS, operations.AlterField, operations.DeleteModel),
            ):
                yield step, True
