"""Following a renamed field into the composites and relations that name it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from django.db.migrations.keys.state import get_target_key
from django.db.models.fields.related import ForeignKey

if TYPE_CHECKING:
    from django.db.migrations.state import ProjectState
    from django.db.models import Field


ModelKey = tuple[str, str]


def get_attnames(
    state: ProjectState, model_key: ModelKey, name: str, seen: tuple[Any, ...] = ()
) -> list[str]:
    """Return the attnames behind a name, without rendering any model."""
    fields = state.models[model_key].fields if model_key in state.models else {}
    field = fields.get(name, fields.get(name.removesuffix("_pk")))
    if field is None or (model_key, name) in seen:
        return [name]
    seen = (*seen, (model_key, name))

    def flatten(key: ModelKey, names: Iterable[str]) -> list[str]:
        found = (a for name in names for a in get_attnames(state, key, name, seen))
        return list(dict.fromkeys(found))

    if not isinstance(field, ForeignKey):
        return flatten(model_key, field._member_names) or [name]
    target = get_target_key(state, model_key, field)
    target_fields = state.models[target].fields if target in state.models else {}
    key_names = [name for name, f in target_fields.items() if f.primary_key]
    targets = flatten(target, [name for name in field.to_fields if name] or key_names)
    if len(targets) < 2:
        return [f"{name}_id"]
    enclosed = field._enclosed_fields or [None] * len(targets)
    return [
        flatten(model_key, [member])[0] if member else f"{name}_{attname}"
        for member, attname in zip(enclosed, targets)
    ]


def rename_members(field: Field, names: dict[str, str]) -> Any:
    """
    Return a composite or a relation with its members renamed, or field itself.
    """
    if names.keys().isdisjoint(field._member_names):
        return field
    # The migration that the field came from must keep its own version.
    field = field.clone()
    if field.is_relation:
        field.from_fields = [names.get(name, name) for name in field.from_fields]
    else:
        field.field_names = tuple(names.get(name, name) for name in field.field_names)
    return field


def rename_targets(field: Field, names: dict[str, str]) -> Any:
    if names.keys().isdisjoint(field.to_fields):
        return field
    _, _, args, kwargs = field.deconstruct()
    to_fields = tuple(names.get(name, name) for name in field.to_fields)
    kwargs["to_field"] = to_fields if len(to_fields) > 1 else to_fields[0]
    return type(field)(*args, **kwargs)


def get_new_names(
    old_name: str, new_name: str, fields: Iterable[tuple[str, Any]]
) -> dict[str, str]:
    """Map the name of one of fields, and its attnames, to their new forms."""
    declared = dict(fields)
    is_relation = old_name in declared and declared[old_name].is_relation
    return {
        old_name + suffix: new_name + suffix
        for suffix in (["", "_id", "_pk"] if is_relation else [""])
        if not suffix or old_name + suffix not in declared
    }


def is_named_by(relation: ForeignKey, name: str) -> bool:
    """Whether a foreign key's options may name a field of that name."""
    if not isinstance(relation, ForeignKey) or not relation._is_composite:
        return False
    names = filter(None, (*relation.from_fields, *relation.to_fields))
    return any(other == name or other.startswith(f"{name}_") for other in names)


def rename_in_model(
    state: ProjectState, model_key: ModelKey, names: dict[str, str]
) -> None:
    """Rename members in the model's composites, and in the relations to it."""
    for key, model in state.models.items():
        for name, field in model.fields.items():
            if key == model_key:
                field = rename_members(field, names)
            if isinstance(field, ForeignKey):
                if get_target_key(state, key, field) == model_key:
                    field = rename_targets(field, names)
            model.fields[name] = field
    options = state.models[model_key].options
    if together := options.get("unique_together"):
        options["unique_together"] = {
            tuple(names.get(name, name) for name in fields) for fields in together
        }


def check_not_shared(state: ProjectState, model_key: ModelKey, name: str) -> None:
    """
    A shared member has one name in two models, which are renamed in turn.
    """
    for key, model in state.models.items():
        for label, field in model.fields.items():
            if name in getattr(field, "_shared_members", ()):
                if model_key in (key, get_target_key(state, key, field)):
                    raise ValueError(
                        f"Cannot rename {name!r} while it's in the shared_members of "
                        f"{key[0]}.{model.name}.{label}. Remove it from there in an "
                        "earlier migration, and put the new name back in a later one."
                    )


class MemberRename:
    """
    Make one of these before a field is renamed in state, and finish() it
    after.
    """

    def __init__(
        self, state: ProjectState, model_key: ModelKey, old_name: str, new_name: str
    ) -> None:
        check_not_shared(state, model_key, old_name)
        self.state = state
        self.attnames = {}
        for key, model in state.models.items():
            for name, field in model.fields.items():
                if isinstance(field, ForeignKey):
                    is_renamed = (key, name) == (model_key, old_name)
                    attnames = get_attnames(state, key, name)
                    self.attnames[key, new_name if is_renamed else name] = attnames
        names = get_new_names(
            old_name, new_name, state.models[model_key].fields.items()
        )
        rename_in_model(state, model_key, names)

    def finish(self) -> None:
        """Follow the auxiliary fields' new names, to any depth."""
        is_done = False
        while not is_done:
            is_done = True
            for (key, name), before in self.attnames.items():
                after = get_attnames(self.state, key, name)
                if after != before:
                    is_done = False
                    self.attnames[key, name] = after
                    rename_in_model(self.state, key, dict(zip(before, after)))
        self.state._relations = None
