"""How a model form treats composite fields, relations and their members."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.datastructures import ScalarTuple
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey, Model, QuerySet
    from django.db.models.options import Options
    from django.forms import BaseModelForm


DISAGREEMENT = _("This choice does not agree with the value of “%(member)s”.")
KEY_CHANGED = _("This is part of the key, so it cannot be changed.")


def get_composites(opts: Options) -> dict[str, Any]:
    """Return the composites that stand for their members, by name."""
    composites = {field.name: field for field in opts.composite_fields}
    if opts.pk in opts.composite_fields:
        composites["pk"] = opts.pk
    return composites


def get_controlled_members(opts: Options) -> dict[Any, Any]:
    """
    Map each member that has no input by default to the relation that sets it.
    """
    return {
        member: relation
        for relation in opts.composite_relations
        if relation.editable
        for member in relation._written_fields
    }


def expand_names(opts: Options, names: Any, declared: Collection[str] = ()) -> Any:
    """Replace each composite in a form's fields or exclude with its inputs."""
    composites = get_composites(opts)
    if not composites or not names or composites.keys().isdisjoint(names):
        return names
    controlled = get_controlled_members(opts)
    expanded = []
    for name in names:
        if name not in composites or name in declared:
            expanded.append(name)
            continue
        for member in composites[name].fields:
            if (field := controlled.get(member, member)).editable:
                expanded.append(field.name)
    return list(dict.fromkeys(expanded))


def expand_initial(opts: Options, initial: Any) -> dict[str, Any]:
    """Return the members' initial values, from those of whole composites."""
    expanded = {}
    for field in opts.composite_fields:
        if not field._value_is_tuple and initial.get(field.name) is not None:
            members = field._get_members()
            values = field._get_member_dict(initial[field.name])
            expanded.update({members[name].name: v for name, v in values.items()})
    return expanded


def get_key_fields(opts: Options) -> list[Any]:
    """Return the fields that can't change without changing a composite key."""
    key = {
        member
        for model in (opts.model, *opts.all_parents)
        if model._meta.is_composite_pk
        for member in model._meta.pk._column_fields
    }
    relations = [
        relation
        for relation in opts.composite_relations
        if key.issuperset(relation._column_fields)
        or not key.isdisjoint(relation._written_fields)
    ]
    return [*key, *relations]


def lock_key(form: BaseModelForm) -> None:
    """Disable the inputs that would save an existing row under another key."""
    if form.instance._state.adding:
        return
    for field in get_key_fields(form.instance._meta):
        if field.name in form.fields:
            form.fields[field.name].disabled = True


def get_locked_names(form: BaseModelForm) -> set[str]:
    """Return the names of the disabled fields that hold the instance's key."""
    instance: Any = getattr(form, "instance", None)
    if not hasattr(instance, "_meta") or instance._state.adding:
        return set()
    return {
        field.name
        for field in get_key_fields(instance._meta)
        if field.name in form.fields and form.fields[field.name].disabled
    }


def keep_locked_values(form: BaseModelForm) -> None:
    """Undo the cleaning of locked fields, which may strip or round the key."""
    for name in get_locked_names(form):
        field = form.instance._meta.get_field(name)
        form._errors.pop(name, None)
        if not field.is_relation:
            form.cleaned_data[name] = field.value_from_object(form.instance)


def get_key_values(instance: Model) -> dict[Any, Any]:
    """
    Return the members of an existing row's composite key, with their values.
    """
    fields = () if instance._state.adding else get_key_fields(instance._meta)
    return {f: getattr(instance, f.attname) for f in fields if f.concrete}


def protect_rows(form: BaseModelForm, key_values: dict[Any, Any]) -> None:
    """Make sure that saving the form's instance can't reach another row."""
    from django.db.models.fields.foreign_keys.shared_members import is_same

    instance = form.instance
    if instance._state.adding and (models := get_keyed_models(form)):
        # The view may yet set members, too late for validation.
        instance._state.must_insert = models
    # A form may have replaced a disabled field.
    for member, value in key_values.items():
        if not is_same(member, getattr(instance, member.attname), value):
            setattr(instance, member.attname, value)
            names = (
                field.name
                for field in get_key_fields(instance._meta)
                if field.name in form.changed_data and member in field._column_fields
            )
            form.add_error(next(names, None), ValidationError(KEY_CHANGED, code="key"))


def validate_relations_without_input(
    form: BaseModelForm, exclude: Collection[str] = ()
) -> None:
    """A changed member moves a relation, even one that's not in the form."""
    instance = form.instance
    for relation in instance._meta.composite_relations:
        names = [f.name for f in relation._column_fields if f.name in form.cleaned_data]
        changed = [name for name in names if name in form.changed_data]
        if changed and relation.name not in (*form.fields, *exclude):
            if (value := relation.value_from_object(instance)) is not None:
                try:
                    relation.validate(value, instance)
                except ValidationError as error:
                    form.add_error(changed[0], error)


def assign_relations(
    form: BaseModelForm, instance: Model, relations: Iterable[ForeignKey]
) -> None:
    """
    Set composite relations, once the members with their own inputs are set.
    """
    from django.db.models.fields.foreign_keys.shared_members import SharedMemberError

    errors = {}
    # The other relations must agree with an inline's parent, so it goes first.
    for relation in sorted(relations, key=lambda f: not is_inline_parent(form, f)):
        try:
            assign_relation(form, instance, relation)
        except SharedMemberError as error:
            member = error.member or relation._shared_fields[0]
            errors[relation.name] = ValidationError(
                DISAGREEMENT,
                code="shared_member",
                params={"member": member.verbose_name},
            )
    if errors:
        raise ValidationError(errors)


def is_inline_parent(form: BaseModelForm, field: Field) -> bool:
    return hasattr(form.fields.get(field.name), "parent_instance")


def assign_relation(form: BaseModelForm, instance: Model, relation: ForeignKey) -> None:
    from django.db.models.fields.foreign_keys.shared_members import (
        SharedMemberError,
        is_same,
    )

    target = form.cleaned_data[relation.name]
    if target is None:
        # Left empty, a partly null relation keeps its other members, and one
        # that has none of its own follows the inputs of those it shares.
        if relation.name in form.changed_data or (
            relation._written_fields and relation.value_from_object(instance)
        ):
            relation.save_form_data(instance, None)
        return
    values = relation.get_foreign_related_value(target)
    for member, value in zip(relation._column_fields, values):
        if member.name not in form.cleaned_data:
            continue
        if form.cleaned_data[member.name] in form.fields[member.name].empty_values:
            if getattr(instance, member.attname) == "" and instance._state.adding:
                setattr(instance, member.attname, None)
        elif not is_same(member, getattr(instance, member.attname), value):
            raise SharedMemberError("", relation, member)
    if is_inline_parent(form, relation):
        relation._set_raw_value(instance, values)
    relation.save_form_data(instance, target)


def adjust_exclusions(form: BaseModelForm, exclude: set[str]) -> set[str]:
    """
    Validate what a form's fields set: relations' members, and composites.
    """
    opts = form.instance._meta
    for relation in opts.composite_relations:
        if relation.name not in exclude:
            members = {field.name for field in relation._column_fields}
            exclude = exclude - (members - form._errors.keys())
    for composite in opts.composite_fields:
        if any(member.name in exclude for member in composite.fields):
            exclude = exclude | {composite.name}
        else:
            exclude = exclude - {composite.name}
    return exclude


def get_uncleaned_names(form: BaseModelForm) -> set[str]:
    """Return the fields whose values don't come from an input of their own."""
    return get_locked_names(form) | {
        member.name
        for relation in form.instance._meta.composite_relations
        for member in (relation, *relation._column_fields)
        if member.name not in form.fields or member.name in form._errors
    }


def redirect_errors(form: BaseModelForm, errors: Any) -> Any:
    """
    Move the errors of members and composites to where the form shows them.
    """
    opts = form.instance._meta
    places = {field.name: NON_FIELD_ERRORS for field in opts.composite_fields}
    for relation in opts.composite_relations:
        if relation.name in form.fields:
            places.update(
                {field.name: relation.name for field in relation._column_fields}
            )
    if not places or not hasattr(errors, "error_dict"):
        return errors
    moved: dict[str, list[Any]] = {}
    for name, messages in errors.error_dict.items():
        place = name if name in form.fields else places.get(name, name)
        moved.setdefault(place, []).extend(messages)
    return ValidationError(moved)


def get_keyed_models(form: BaseModelForm) -> tuple[Any, ...]:
    """
    Return the models with composite keys in which the form is to add a row.
    """
    opts = form.instance._meta
    # With no input for the key, a child may be meant for a parent that exists.
    has_input = any(field.name in form.fields for field in get_key_fields(opts))
    models = [opts.concrete_model, *(opts.all_parents if has_input else ())]
    return tuple(m for m in models if m._meta.is_composite_pk and not m._meta.proxy)


def get_key_checks(
    form: BaseModelForm, exclude: Collection[str]
) -> Iterator[tuple[Any, ...]]:
    """
    Yield a unique check for each composite key of a new instance that exclude
    would skip. Saving a key that exists would overwrite its row.
    """
    if not form.instance._state.adding:
        return
    for model in dict.fromkeys(get_keyed_models(form)):
        key = model._meta.pk
        if key.is_relation:
            continue
        names = tuple(field.name for field in key.fields)
        if key.name in exclude and form._errors.keys().isdisjoint(
            field.name for field in get_key_fields(model._meta)
        ):
            yield model, names


def get_raw_value(instance: Model, field: Field) -> Any:
    if getattr(field, "_value_is_tuple", True):
        return getattr(instance, field.attname)
    values = tuple(getattr(instance, f.attname) for f in field._column_fields)
    return None if None in values else values


def get_unique_values(
    form: BaseModelForm, constants: Collection[str]
) -> dict[str, Any]:
    """Return cleaned_data, with the members and composites that it implies."""
    instance, opts = form.instance, form.instance._meta
    if not form.cleaned_data or not (opts.composite_fields or opts.composite_relations):
        return dict(form.cleaned_data)
    values = {
        field.name: get_raw_value(instance, field)
        for composite in (*opts.composite_fields, *opts.composite_relations)
        for field in (composite, *composite._member_fields)
    }
    values.update(form.cleaned_data)
    # An inline's parent may have no key yet, but it's the same in every form.
    for relation in opts.composite_relations:
        if relation.name in constants:
            values.update({field.name: field.name for field in relation._column_fields})
    return values


def exclude_parent_members(
    fk: ForeignKey, form: BaseModelForm, fields: Any, exclude: Any
) -> Any:
    """Return an inline's exclude, with the members that its parent sets."""
    meta = getattr(form, "Meta", None)
    named = getattr(meta, "fields", None) if fields is None else fields
    excluded = getattr(meta, "exclude", None) if exclude is None else exclude
    if fk.concrete or (named is None and excluded is None):
        return exclude
    named = () if isinstance(named, str) else named or ()
    return [
        *(excluded or ()),
        *(f.name for f in fk._column_fields if f.name not in named),
    ]


def to_input_text(key: object) -> str:
    """
    Return a key as an input's value. A browser rewrites the line breaks in
    one, so a composite key with any is written as a JSON array.
    """
    from django.db.models.fields.composites.text import split_text

    text = str(key)
    if isinstance(key, ScalarTuple) and ("\n" in text or "\r" in text):
        return json.dumps(split_text(text))
    return text


def key_to_text(queryset: QuerySet, field_name: str | None, value: Any) -> Any:
    """
    Return the text form of a composite key. Widgets take a tuple for a list.
    """
    if queryset is None or not isinstance(value, (list, tuple)):
        return value
    opts = queryset.model._meta
    key = opts._forward_fields_map.get(field_name or opts.pk.name, opts.pk)
    if key.concrete or field_name not in (None, "pk", key.name, key.attname):
        return value
    try:
        return to_input_text(key.to_python(value))
    except ValidationError:
        return str(value)
