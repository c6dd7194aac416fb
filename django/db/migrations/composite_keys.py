"""What the fields of a model state need of each other, by name."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from django.db.migrations.utils import resolve_relation
from django.db.models import UniqueConstraint


def get_member_names(field: Any) -> list[str]:
    """
    Return the names that a composite, or a relation's enclosed_fields, lists.
    """
    if field.is_relation:
        return list(filter(None, getattr(field, "enclosed_fields", None) or ()))
    return list(field.field_names) if field.is_composite else []


def get_declaring_name(fields: dict[str, Any], name: str) -> str | None:
    """Return name, or the relation whose attname or auxiliary field it is."""
    if name in fields:
        return name
    relations = (n for n, field in fields.items() if field.is_relation)
    return max(
        (n for n in relations if name.startswith(f"{n}_")), key=len, default=None
    )


def with_members(fields: dict[str, Any], names: Iterable[str]) -> set[str]:
    """
    Return the declared fields that the named ones consist of, at any depth.
    """
    found: set[str] = set()
    pending = list(names)
    while pending:
        name = get_declaring_name(fields, pending.pop())
        if name is not None and name not in found:
            found.add(name)
            pending += get_member_names(fields[name])
    return found


def get_target_names(relation: Any, target_fields: dict[str, Any]) -> list[str]:
    """
    Return the names that relation points at if that's a composite, or [].
    """
    names = [name for name in getattr(relation, "to_fields", ()) if name is not None]
    if not hasattr(relation, "enclosed_fields"):
        return []
    if len(names) == 1 and not getattr(
        target_fields.get(names[0]), "is_composite", False
    ):
        return []
    return names


def get_target_key(state: Any, model_key: tuple[str, str], relation: Any) -> Any:
    """
    Return the key of the concrete model that relation points at, or None.
    """
    key = resolve_relation(relation.remote_field.model, *model_key)
    if key not in state.models:
        return None
    is_proxy = state.models[key].options.get("proxy")
    return state.get_concrete_model_key(key) if is_proxy else key


def is_composite(state: Any, model_key: tuple[str, str], field: Any) -> bool:
    """
    Unlike the field's flag, this also holds for a relation that's not bound.
    """
    seen = set()
    while not field.is_composite:
        if not hasattr(field, "enclosed_fields") or id(field) in seen:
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
    state: Any, model_key: tuple[str, str]
) -> Iterator[tuple[Any, str, Any]]:
    """Yield (model key, name, field) for each relation to the model."""
    for referrer_key, fields in state.relations.get(model_key, {}).items():
        for name, field in fields.items():
            yield referrer_key, name, field


def is_same_key(
    fields: dict[str, Any], first: Iterable[str], second: Iterable[str]
) -> bool:
    def plain(names: Iterable[str]) -> set[str]:
        return {
            name
            for name in with_members(fields, names)
            if fields[name].is_relation or not fields[name].is_composite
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
    def of(cls, state: Any, model_key: tuple[str, str]) -> "KeyParts":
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
            and is_composite(state, model_key, field)
        ]
        return cls(with_members(fields, roots), together, constraints)

    @property
    def options(self) -> dict[str, Any]:
        options = {
            "unique_together": self.unique_together,
            "constraints": self.constraints,
        }
        return {name: value for name, value in options.items() if value}


def has_composites(state: Any) -> bool:
    return any(
        field.is_composite
        for model in state.models.values()
        for field in model.fields.values()
    )
