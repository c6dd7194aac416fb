"""
A migration freezes a composite's subfields inside it. In the state they're
fields of the model, which the composite only names, so that every operation
applies.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

from django.db.models import NOT_PROVIDED
from django.db.models.fields.value_fields.objects import get_member_dict
from django.db.models.fields.value_fields.subfields import (
    get_relative_name,
    make_members,
)

if TYPE_CHECKING:
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.models import Field


def is_managing(field: Field) -> bool:
    return bool(getattr(field, "_has_managed_members", False))


def with_subfields(composite: Field, subfields: Any) -> Any:
    _, _, args, kwargs = composite.deconstruct()
    # Any other default has gone into the members.
    if not callable(kwargs.get("default")):
        kwargs.pop("default", None)
    return type(composite)(*args, **{**kwargs, "subfields": subfields})


def unfold(fields: Any, has_members: bool = False) -> Any:
    """
    Put each composite's frozen subfields before it, unless they're there.
    """
    if not any(is_managing(field) and field._get_templates() for _, field in fields):
        return fields
    unfolded = []
    for name, field in fields:
        if is_managing(field) and (members := make_members(field, name)):
            if not has_members:
                unfolded += [(n, member.clone()) for n, member in members.items()]
            field = with_subfields(field, tuple(members))
        unfolded.append((name, field))
    return unfolded


def freeze(composite: Field, fields: dict[str, Field]) -> Any:
    names = composite.field_names
    return with_subfields(composite, [(get_relative_name(n), fields[n]) for n in names])


def fold(fields: Any) -> Any:
    """Put the subfields back into each composite that has them all at hand."""
    if not any(is_managing(field) for _, field in fields):
        return fields
    folded = dict(fields)
    for name, field in fields:
        members = field.field_names if is_managing(field) else ()
        if members and all(m in folded and m.startswith(f"{name}__") for m in members):
            folded[name] = freeze(field, folded)
            for member in members:
                del folded[member]
    return list(folded.items())


def get_default_from_composite(fields: dict[str, Field], name: str) -> Any:
    """
    Return a value for the existing rows of a new member, or NOT_PROVIDED.
    """
    for label, field in fields.items():
        if is_managing(field) and name in field.field_names and callable(field.default):
            if field.has_default():
                members = {get_relative_name(n): fields[n] for n in field.field_names}
                values = get_member_dict(field, field.default(), members, label)
                value = values[get_relative_name(name)]
                return getattr(value, "pk", value)
    return NOT_PROVIDED


def find_renamed_composites(
    autodetector: MigrationAutodetector,
) -> Iterator[tuple[Any, str, str]]:
    """
    Yield (model key, old name, new name) for a composite and for each member.
    """
    removed = autodetector.old_field_keys - autodetector.new_field_keys
    for *key, name in sorted(autodetector.new_field_keys - autodetector.old_field_keys):
        app_label, model_name = key
        fields = autodetector.to_state.models[app_label, model_name].fields
        if not is_managing(new := fields[name]):
            continue
        old_model_name = autodetector.renamed_models.get(tuple(key), model_name)
        old_fields = autodetector.from_state.models[app_label, old_model_name].fields
        for old_name, old in old_fields.items():
            if (*key, old_name) not in removed or not is_managing(old):
                continue
            before, after = (
                autodetector.deep_deconstruct(freeze(*pair))
                for pair in [(old, old_fields), (new, fields)]
            )
            if before == after and autodetector.questioner.ask_rename(
                model_name, old_name, name, new
            ):
                removed.remove((*key, old_name))
                for member in new.field_names:
                    yield tuple(key), f"{old_name}__{get_relative_name(member)}", member
                yield tuple(key), old_name, name
                break


def find_adopted_fields(
    autodetector: MigrationAutodetector, renamed: Collection[tuple[str, str, str]]
) -> Iterator[tuple[tuple[str, str], str, str]]:
    """
    Yield (model key, old name, new name) for each plain field that becomes a
    subfield: price and price_currency may be price__amount and
    price__currency. renamed has the new fields that are accounted for.
    """
    for app_label, model_name in sorted(autodetector.kept_model_keys):
        key = app_label, model_name
        fields = autodetector.to_state.models[key].fields
        old_key = app_label, autodetector.renamed_models.get(key, model_name)
        old_fields = autodetector.from_state.models[old_key].fields
        for name, composite in fields.items():
            if not is_managing(composite) or (*key, name) in renamed:
                continue
            members = [n for n in composite.field_names if n not in old_fields]
            pairs = [(f"{name}_{get_relative_name(n)}", n) for n in members]
            pairs = [(old, new) for old, new in pairs if old not in fields]
            pairs += [
                (name, new)
                for new in members
                if name in old_fields
                and old_fields[name].get_internal_type()
                == fields[new].get_internal_type()
            ]
            taken: set[str] = set()
            for old, new in pairs:
                if old in old_fields and taken.isdisjoint([old, new]):
                    if autodetector.questioner.ask_rename(
                        model_name, old, new, fields[new]
                    ):
                        taken.update([old, new])
                        yield key, old, new


def is_altered_subfield(
    autodetector: MigrationAutodetector, key: tuple[str, str], old_name: str, name: str
) -> bool:
    old_key = key[0], autodetector.renamed_models.get(key, key[1])
    old = autodetector.from_state.models[old_key].fields[old_name]
    new = autodetector.to_state.models[key].fields[name]
    before, after = map(autodetector.deep_deconstruct, (old, new))
    return not is_managing(new) and bool(before != after)


def check_kind_is_kept(label: str, old: Field, new: Field) -> None:
    """AlterField would fail, after other operations had dropped columns."""
    if is_managing(old) != is_managing(new):
        raise ValueError(
            f"Cannot tell which column of {label} becomes which, as only one of its "
            "versions has subfields. Rename the columns to keep with RenameField, or "
            "remove the field in a migration of its own."
        )
