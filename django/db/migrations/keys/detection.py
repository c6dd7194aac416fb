"""The part of the autodetector that finds changed primary keys."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any

from django.db.migrations import operations
from django.db.migrations.keys.generic import get_generic_references
from django.db.migrations.keys.state import (
    get_declaring_name,
    get_referrers,
    is_composite_in_state,
    with_members,
)
from django.db.migrations.keys.warnings import (
    warn_of_dropped_fields,
    warn_of_lost_index,
    warn_of_stranded_references,
)
from django.db.migrations.operations.keys import replace_options, split_label
from django.db.migrations.state import ProjectState
from django.db.models import AutoField
from django.db.models.fields.composite import CompositeField
from django.db.models.fields.related import ForeignKey

if TYPE_CHECKING:
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.migrations.operations.base import Operation
    from django.db.models import Field


ModelKey = tuple[str, str]


def get_key_name(fields: dict[str, Field]) -> str | None:
    return next((name for name, field in fields.items() if field.primary_key), None)


def get_key_names(fields: dict[str, Field]) -> set[str]:
    """Return the declared fields that the primary key consists of."""
    return with_members(fields, filter(None, [get_key_name(fields)]))


def get_dependents(state: ProjectState, model_key: ModelKey) -> list[ModelKey]:
    """Return the model, and those whose keys contain its key at any depth."""
    found = [model_key]
    for key in found:
        for referrer, name, _ in get_referrers(state, key):
            fields = state.models[referrer].fields
            if referrer not in found and name in get_key_names(fields):
                found.append(referrer)
    return found


def get_options(relation: ForeignKey) -> dict[str, Any]:
    kwargs = relation.deconstruct()[3]
    return {name: kwargs.get(name) for name in ("enclosed_fields", "to_field")}


class KeyChange:
    """
    One model's change of key, with the fields and relations that go with it.
    """

    def __init__(
        self, autodetector: MigrationAutodetector, model_key: ModelKey
    ) -> None:
        self.autodetector = autodetector
        self.model_key = model_key
        self.old_key = get_old_key(autodetector, model_key)
        self.fields = autodetector.to_state.models[model_key].fields
        self.old_names = {
            old: new
            for (*key, new), old in autodetector.renamed_fields.items()
            if tuple(key) == model_key
        }
        self.old_fields = autodetector.from_state.models[self.old_key].fields
        self.operation: Operation = None

    def describe(self, fields: dict[str, Field], renames: dict[str, str]) -> list[str]:
        """Return the key's name and its members, however they're spelled."""
        name = get_key_name(fields) or ""
        described = [renames.get(name, name)]
        if name and not fields[name].is_relation:
            for member in fields[name]._member_names:
                declared = get_declaring_name(fields, member) or member
                suffix = member.removeprefix(declared)
                if suffix in ("_id", "_pk") and not is_composite_in_state(
                    self.autodetector.to_state,
                    self.model_key,
                    self.fields.get(renames.get(declared, declared), fields[name]),
                ):
                    suffix = ""
                described.append(renames.get(declared, declared) + suffix)
        return described

    def is_needed(self) -> bool:
        old, new = get_key_name(self.old_fields), get_key_name(self.fields)
        if old is None or new is None:
            return False
        if not (
            is_composite_in_state(
                self.autodetector.from_state, self.old_key, self.old_fields[old]
            )
            or is_composite_in_state(
                self.autodetector.to_state, self.model_key, self.fields[new]
            )
        ):
            return False
        before = self.describe(self.old_fields, self.old_names)
        return before != self.describe(self.fields, {})

    def is_only_renamed(self) -> bool:
        _, *old_members = self.describe(self.old_fields, self.old_names)
        return bool(old_members) and old_members == self.describe(self.fields, {})[1:]

    def generate(self) -> None:
        """
        Add the operation, and take its fields away from the other operations.
        """
        detector = self.autodetector
        app_label, model_name = self.model_key
        old_fields = {self.old_names.get(n, n): f for n, f in self.old_fields.items()}
        name: Any = get_key_name(self.fields)
        key = self.fields[name]
        if name not in old_fields and not isinstance(key, AutoField):
            if not isinstance(key, CompositeField):
                self.add_as_plain_field(name)
        operation = operations.AlterPrimaryKey(model_name, name, key)
        implied = operation.get_new_fields(old_fields)
        names = {self.old_names.get(n, n) for n in get_key_names(self.old_fields)}
        handled = {name, *(old_fields.keys() - implied.keys())}
        for other in sorted((names | get_key_names(self.fields)) - {name}):
            field = self.fields.get(other)
            if field is None or not (
                other in old_fields or isinstance(field, AutoField)
            ):
                continue
            handled.add(other)
            before, after = map(detector.deep_deconstruct, (implied.get(other), field))
            if before != after:
                operation.other_fields[other] = field
        for handled_name in handled:
            detector.old_field_keys.discard((*self.model_key, handled_name))
            detector.new_field_keys.discard((*self.model_key, handled_name))
        dependencies = [
            dependency
            for field in (key, *operation.other_fields.values())
            if field.is_relation
            for dependency in detector._get_dependencies_for_foreign_key(
                app_label, model_name, field, detector.to_state
            )
        ]
        dropped = [
            name
            for name in sorted(names - self.fields.keys())
            if not isinstance(old_fields[name], CompositeField)
        ]
        if not self.is_only_renamed():
            renamed = {
                *detector.renamed_models,
                *(field_key[:2] for field_key in detector.renamed_fields),
            }
            references = dict(
                get_generic_references(detector.from_state, detector.to_state, renamed)
            )
            operation.generic_references = [r for r in references if references[r]]
            stranded = [f"{r[0]}.{r[2]}" for r in references if not references[r]]
            model = detector.to_state.apps.get_model(*self.model_key)
            operation.warnings = (
                *warn_of_dropped_fields(".".join(self.model_key), dropped),
                *warn_of_stranded_references(model._meta.label, stranded),
                *warn_of_lost_index(model, self.get_old_members(old_fields)),
            )
        detector.add_operation(app_label, operation, dependencies)
        self.operation = operation

    def get_old_members(self, old_fields: dict[str, Field]) -> list[str]:
        name, *members = self.describe(self.old_fields, self.old_names)
        return [get_declaring_name(old_fields, n) or n for n in members or [name]]

    def add_as_plain_field(self, name: str) -> None:
        key = self.fields[name]
        self.fields[name] = replace_options(key, primary_key=False, serialize=True)
        self.autodetector._generate_added_field(*self.model_key, name)
        self.fields[name] = key

    def get_affected(self) -> set[ModelKey]:
        """
        Return the models whose keys change with this one, by their new names.
        """
        detector = self.autodetector
        before = get_dependents(detector.from_state, self.old_key)
        return {
            *get_dependents(detector.to_state, self.model_key),
            *(get_new_key(detector, key) for key in before),
        }


def get_old_key(autodetector: MigrationAutodetector, key: ModelKey) -> ModelKey:
    return key[0], autodetector.renamed_models.get(key, key[1])


def get_new_key(autodetector: MigrationAutodetector, key: ModelKey) -> ModelKey:
    for new_key, old_name in autodetector.renamed_models.items():
        if (new_key[0], old_name) == key:
            return new_key[0], new_key[1]
    return key


def get_renamed_state(autodetector: MigrationAutodetector) -> Any:
    """Return the old state as it is once the detected fields are renamed."""
    state = ProjectState(real_apps=autodetector.from_state.real_apps)
    for key, model in autodetector.from_state.models.items():
        # Renaming changes some fields in place.
        state.models[key] = model.clone()
        state.models[key].fields = {n: f.clone() for n, f in model.fields.items()}
    for (*key, new_name), old_name in autodetector.renamed_fields.items():
        state.rename_field(*get_old_key(autodetector, tuple(key)), old_name, new_name)
    return state


def get_kept_relations(
    autodetector: MigrationAutodetector, target: ModelKey
) -> Iterator[tuple[ModelKey, str, Any, Any]]:
    """
    Yield (model, name, old field, new field) for each lasting foreign key.
    """
    old_relations = autodetector.renamed_state.relations.get(
        get_old_key(autodetector, target), {}
    )
    for key, name, new in get_referrers(autodetector.to_state, target):
        old = old_relations.get(get_old_key(autodetector, key), {}).get(name)
        if all(isinstance(field, ForeignKey) for field in (old, new)):
            yield key, name, old, new


def sort_changes(changes: list[KeyChange]) -> list[KeyChange]:
    """Put each change after those of the keys that its own key contains."""
    affected = {change: change.get_affected() for change in changes}
    graph = {
        change: [
            c for c in changes if c is not change and change.model_key in affected[c]
        ]
        for change in changes
    }
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError:
        return changes


def carry_id_field(
    autodetector: MigrationAutodetector,
    label: str,
    old: Field,
    new: Field,
    first: Any,
    last: Any,
) -> None:
    """
    With one column, a relation needs the name <relation>_id for itself. So a
    field of that name leaves in its first step, or arrives in its last.
    """
    key, name = split_label(f"{label}_id")
    old_keys, new_keys = autodetector.old_field_keys, autodetector.new_field_keys
    field_key = (*key, name)
    if field_key in old_keys and field_key not in new_keys:
        if not is_composite_in_state(autodetector.to_state, key, new):
            old_keys.remove(field_key)
            first.referring_fields[f"{label}_id"] = None
    elif field_key in new_keys and field_key not in old_keys:
        old_key = get_old_key(autodetector, key)
        if name in new._member_names:
            if not is_composite_in_state(autodetector.from_state, old_key, old):
                new_keys.remove(field_key)
                field = autodetector.to_state.models[key].fields[name]
                last.referring_fields[f"{label}_id"] = field


def generate_key_changes(autodetector: MigrationAutodetector) -> list[KeyChange]:
    candidates = (
        KeyChange(autodetector, k) for k in sorted(autodetector.kept_model_keys)
    )
    changes = sort_changes([change for change in candidates if change.is_needed()])
    steps: dict[str, list[tuple[KeyChange, Any, Any]]] = {}
    for change in changes:
        change.generate()
        for target in sorted(change.get_affected()):
            for key, name, old, new in get_kept_relations(autodetector, target):
                label = ".".join([*key, name])
                steps.setdefault(label, []).append((change, old, new))
    # A relation's options fit one version of its target's key, so they change
    # in the same step. Between two steps, it has columns of its own.
    for label, (*earlier, (last, old, new)) in steps.items():
        first = earlier[0][0] if earlier else last
        carry_id_field(autodetector, label, old, new, first.operation, last.operation)
        options = get_options(old)
        if earlier and options["enclosed_fields"]:
            options["enclosed_fields"] = None
            first.operation.relations[label] = {"enclosed_fields": None}
        changed = {k: v for k, v in get_options(new).items() if v != options[k]}
        if changed:
            last.operation.relations[label] = changed
    return changes
