"""What the fields of a model state need of each other, by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db.migrations.utils import resolve_relation
from django.db.models import UniqueConstraint
from django.db.models.fields.related import ForeignKey

if TYPE_CHECKING:
    from django.db.migrations.state import ProjectState
    from django.db.models import Field


def get_declaring_name(fields: dict[str, Field], name: str) -> str | None:
    """Return name, or the relation whose attname or auxiliary field it is."""
    if name in fields:
        return name
    relations = (n for n, field in fields.items() if field.is_relation)
    return max(
        (n for n in relations if name.startswith(f"{n}_")), key=len, default=None
    )


def with_members(fields: dict[str, Field], names: Iterable[str]) -> set[str]:
    """
    Return the declared fields that the named ones consist of, at any depth.
    """
    found: set[str] = set()
    pending = list(names)
    while pending:
        name = get_declaring_name(fields, pending.pop())
        if name is not None and name not in found:
            found.add(name)
            pending += fields[name]._member_names
    return found


def get_target_names(
    relation: ForeignKey, target_fields: dict[str, Field]
) -> list[str]:
    """
    Return the names that relation points at if that's a composite, or [].
    """
    names = [name for name in getattr(relation, "to_fields", ()) if name is not None]
    if not isinstance(relation, ForeignKey):
        return []
    key = target_fields.get(names[0]) if len(names) == 1 else None
    if len(names) == 1 and not (key is not None and key._is_composite):
        return []
    return names


def get_target_key(
    state: ProjectState, model_key: tuple[str, str], relation: ForeignKey
) -> Any:
    """
    Return the key of the concrete model that relation points at, or None.
    """
    key = resolve_relation(relation.remote_field.model, *model_key)
    if key not in state.models:
        return None
    is_proxy = state.models[key].options.get("proxy")
    return state.get_concrete_model_key(key) if is_proxy else key


def is_composite_in_state(
    state: ProjectState, model_key: tuple[str, str], field: Field
) -> bool:
    """
    Unlike the field's flag, this also holds for a relation that's not bound.
    """
    seen = set()
    while not field._is_composite:
        if not isinstance(field, ForeignKey) or id(field) in seen:
            return False
        seen.add(id(field))
        model_key = get_target_key(state, model_key, field)
        fields = state.models[model_key].fields if model_key in state.models else {}
        if (name := field.remote_field.field_name) is None:
            field = next((f for f in fields.values() if f.primary_key), None)
        else:
            field = fields.get(name)
        if field is None:
            return False
    return True


def get_referrers(
    state: ProjectState, model_key: tuple[str, str]
) -> Iterator[tuple[Any, str, Any]]:
    """Yield (model key, name, field) for each relation to the model."""
    for referrer_key, fields in state.relations.get(model_key, {}).items():
        for name, field in fields.items():
            yield referrer_key, name, field


def is_same_key(
    fields: dict[str, Field], first: Iterable[str], second: Iterable[str]
) -> bool:
    def plain(names: Iterable[str]) -> set[str]:
        return {
            name
            for name in with_members(fields, names)
            if fields[name].is_relation or not fields[name]._member_names
        }

    return plain(first) == plain(second)


class KeyParts(NamedTuple):
    """
    What a model's composite keys consist of. It's created and deleted with the
    model, so that relations to the model can come at any time in between.
    """

    fields: set[str]
    unique_together: set[tuple[str, ...]]
    constraints: list[Any]

    @classmethod
    def of(cls, state: ProjectState, model_key: tuple[str, str]) -> "KeyParts":
        model = state.models[model_key]
        fields = model.fields
        keys = [
            names
            for _, _, relation in get_referrers(state, model_key)
            if (names := get_target_names(relation, fields))
        ]

        def is_referenced(names: Iterable[str]) -> bool:
            return any(is_same_key(fields, names, key) for key in keys)

        together = set(
            filter(is_referenced, model.options.get("unique_together") or ())
        )
        constraints = [
            constraint
            for constraint in model.options.get("constraints", ())
            if isinstance(constraint, UniqueConstraint)
            and constraint.condition is None
            and is_referenced(constraint.fields)
        ]
        roots = [name for names in (*keys, *together) for name in names]
        roots += [name for constraint in constraints for name in constraint.fields]
        roots += [
            name
            for name, field in fields.items()
            if (field.primary_key or field.unique and is_referenced([name]))
            and is_composite_in_state(state, model_key, field)
        ]
        return cls(with_members(fields, roots), together, constraints)

    @property
    def options(self) -> dict[str, Any]:
        options = {
            "unique_together": self.unique_together,
            "constraints": self.constraints,
        }
        return {name: value for name, value in options.items() if value}


def has_composites(state: ProjectState) -> bool:
    return any(
        field._is_composite
        for model in state.models.values()
        for field in model.fields.values()
    )
