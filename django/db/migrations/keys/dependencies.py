"""
The order that composite fields and relations impose on detected operations.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from django.db.migrations import operations
from django.db.migrations.keys.state import (
    get_referrers,
    get_target_key,
    get_target_names,
    is_same_key,
    with_members,
)
from django.db.models import Model
from django.db.models.fields.related import ForeignKey

if TYPE_CHECKING:
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.migrations.operations.base import Operation
    from django.db.models import Field


ModelKey = tuple[str, str]


def get_model_key(app_label: str, operation: Operation) -> ModelKey:
    name = getattr(operation, "model_name_lower", None) or operation.name_lower
    return app_label, name


def get_used_names(field: Field) -> list[str]:
    """Return a field's members, or those of a ForeignObject."""
    return [*(field._member_names or filter(None, getattr(field, "from_fields", ())))]


def get_constrained_names(obj: Any) -> Iterator[str]:
    """Yield the names in an index or a constraint."""
    yield from (name.removeprefix("-") for name in getattr(obj, "fields", ()))
    yield from getattr(obj, "include", ())
    for expression in (
        getattr(obj, "condition", None),
        *getattr(obj, "expressions", ()),
    ):
        yield from (name for name, *_ in Model._get_expr_references(expression))


def get_named_fields(operation: Operation) -> Iterator[str]:
    """Yield the names in the index or constraint that operation adds."""
    if isinstance(operation, operations.AlterUniqueTogether):
        for names in operation.option_value or ():
            yield from names
    elif isinstance(operation, operations.AddIndex):
        yield from get_constrained_names(operation.index)
    elif isinstance(operation, operations.AddConstraint):
        yield from get_constrained_names(operation.constraint)


class CompositeOrdering:
    """
    Make each operation wait for those that it needs. Members come before their
    composites, and keys before the relations to them. They go in reverse.
    """

    def __init__(self, autodetector: MigrationAutodetector) -> None:
        self.autodetector = autodetector
        self.old_state = autodetector.from_state
        self.new_state = autodetector.to_state
        self.operations: dict[ModelKey, list[Any]] = {}
        for app_label, generated in autodetector.generated_operations.items():
            for operation in generated:
                if not isinstance(operation, operations.RenameModel):
                    key = get_model_key(app_label, operation)
                    self.operations.setdefault(key, []).append(operation)

    def get_pairs(self) -> Iterator[tuple[Any, str, Any]]:
        """
        Yield (operation, app label, operation of that app to run before it).
        """
        for key, generated in self.operations.items():
            for operation in generated:
                for other_key, other in self.get_requirements(key, operation):
                    if other is not operation:
                        yield operation, other_key[0], other

    def get_requirements(
        self, key: ModelKey, operation: Operation
    ) -> Iterator[tuple[ModelKey, Operation]]:
        if isinstance(operation, operations.CreateModel):
            for _, field in operation.fields:
                yield from self.providing_target(key, field)
        elif isinstance(operation, (operations.AddField, operations.AlterField)):
            yield from self.providing(key, get_used_names(operation.field))
            yield from self.providing_target(key, operation.field)
        elif isinstance(operation, operations.RemoveField):
            yield from self.releasing_field(key, operation.name)
        elif isinstance(operation, operations.DeleteModel):
            for referrer, name, _ in get_referrers(self.old_state, key):
                if (referrer, name) in self.autodetector.deleted_with_model:
                    yield from self.find(referrer, operations.DeleteModel)
        elif key in self.new_state.models:
            fields = self.new_state.models[key].fields
            if any(field._is_composite for field in fields.values()):
                yield from self.providing(key, get_named_fields(operation))
        if isinstance(
            operation,
            (
                operations.AlterUniqueTogether,
                operations.RemoveConstraint,
                operations.AlterField,
            ),
        ):
            yield from self.releasing_unique(key, operation)

    def find(
        self, key: ModelKey, kinds: Any, names: Iterable[str] | None = None
    ) -> Iterator[tuple[ModelKey, Operation]]:
        for operation in self.operations.get(key, ()):
            if isinstance(operation, kinds) and (
                names is None or operation.name in names
            ):
                yield key, operation

    def providing(
        self, key: ModelKey, names: Iterable[str]
    ) -> Iterator[tuple[ModelKey, Operation]]:
        """
        Yield the operations that make the named fields what they're to be.
        """
        names = with_members(self.new_state.models[key].fields, names)
        if names:
            yield from self.find(key, operations.CreateModel)
            yield from self.find(
                key, (operations.AddField, operations.AlterField), names
            )
            for _, rename in self.find(key, operations.RenameField):
                if rename.new_name in names:
                    yield key, rename

    def providing_target(
        self, key: ModelKey, field: Field
    ) -> Iterator[tuple[ModelKey, Operation]]:
        if not isinstance(field, ForeignKey):
            return
        target = get_target_key(self.new_state, key, field)
        if target not in self.new_state.models:
            return
        fields = self.new_state.models[target].fields
        if not (names := get_target_names(field, fields)):
            return
        yield from self.providing(target, names)
        # A new model is created with the keys that relations point at.
        if any(self.find(target, operations.CreateModel)):
            return
        for _, operation in self.find(
            target, (operations.AlterUniqueTogether, operations.AddConstraint)
        ):
            if isinstance(operation, operations.AddConstraint):
                added = [getattr(operation.constraint, "fields", ())]
            else:
                added = list(operation.option_value or ())
            named = with_members(fields, get_named_fields(operation))
            # A constraint that names the relation itself must follow it.
            is_circular = target == key and any(fields[n] is field for n in named)
            if not is_circular and any(is_same_key(fields, names, a) for a in added):
                yield target, operation

    def is_unconstrained_removal(self, app_label: str, operation: Operation) -> bool:
        """
        Whether operation removes a field that no index or constraint names.
        """
        key = app_label, getattr(operation, "model_name_lower", "")
        if not (
            isinstance(operation, operations.RemoveField)
            and key in self.new_state.models
        ):
            return False
        old_key, fields = self.get_old_fields(key)
        options = self.old_state.models[old_key].options
        names = [name for names in options.get("unique_together", ()) for name in names]
        for obj in (*options["indexes"], *options["constraints"]):
            names += get_constrained_names(obj)
        return operation.name not in with_members(fields, names)

    def get_old_fields(self, key: ModelKey) -> tuple[ModelKey, dict[str, Any]]:
        old_key = key[0], self.autodetector.renamed_models.get(key, key[1])
        model = self.old_state.models.get(old_key)
        return old_key, model.fields if model else {}

    def releasing(
        self, key: ModelKey, name: str, owner: ModelKey
    ) -> Iterator[tuple[ModelKey, Operation]]:
        """
        Yield the operations after which a field no longer uses what it did.
        """
        yield from self.find(
            key, (operations.RemoveField, operations.AlterField), [name]
        )
        # The optimizer folds the removal of a field into that of its model.
        if key != owner and owner in self.new_state.models:
            yield from self.find(key, operations.DeleteModel)

    def releasing_field(
        self, key: ModelKey, name: str
    ) -> Iterator[tuple[ModelKey, Operation]]:
        old_key, fields = self.get_old_fields(key)
        for user, field in fields.items():
            # A ForeignObject may become a foreign key that takes the column
            # over.
            if user != name and name in with_members(fields, get_used_names(field)):
                yield from self.releasing(key, user, key)
        for referrer, user, field in get_referrers(self.old_state, old_key):
            if name in with_members(fields, get_target_names(field, fields)):
                yield from self.releasing(referrer, user, key)

    def releasing_unique(
        self, key: ModelKey, operation: Operation
    ) -> Iterator[tuple[ModelKey, Operation]]:
        old_key, fields = self.get_old_fields(key)
        if not fields or key not in self.new_state.models:
            return
        options = self.old_state.models[old_key].options
        if isinstance(operation, operations.AlterUniqueTogether):
            dropped = {*options.get("unique_together", ())} - {
                *(operation.option_value or ())
            }
        elif isinstance(operation, operations.RemoveConstraint):
            constraint = self.old_state.models[old_key].get_constraint_by_name(
                operation.name
            )
            dropped = {tuple(getattr(constraint, "fields", ()))}
        else:
            dropped = set() if operation.field.unique else {(operation.name,)}
        for referrer, user, field in get_referrers(self.old_state, old_key):
            names = get_target_names(field, fields)
            if names and any(is_same_key(fields, names, other) for other in dropped):
                yield from self.releasing(referrer, user, key)
