"""
The members of a composite relation that a form has no say in, such as a row's
tenant. A choice can't change them, so the choices narrow to those that agree.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.forms import composite

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey, ManyToManyField, Model
    from django.forms import BaseModelForm


Values = dict["Field", Any]


def disagreement(member: Field) -> ValidationError:
    params = {"member": member.verbose_name}
    return ValidationError(composite.DISAGREEMENT, "shared_member", params)


def get_constant(expression: object) -> Any:
    from django.db.models import Value

    if hasattr(expression, "resolve_expression"):
        return expression.value if isinstance(expression, Value) else None
    return expression


def get_value(instance: Model, member: Field) -> Any:
    """Return None if the member has no value yet."""
    if member.generated:
        return get_constant(member.expression)
    if instance._state.adding and member.attname in instance._state.unset_members:
        if not member.has_default():
            return get_constant(member.db_default) if member.has_db_default() else None
    return get_constant(getattr(instance, member.attname))


def get_parent_values(form: BaseModelForm) -> Values:
    """Return the members that an inline's parent gives. None is unknown."""
    values = {}
    for name, field in form.fields.items():
        if (parent := getattr(field, "parent_instance", None)) is not None:
            for member, target in form.instance._meta.get_field(name).related_fields:
                # The parent's own form may yet set it.
                is_open = parent._state.adding and target.editable and not form.is_bound
                value = get_constant(getattr(parent, target.attname))
                values[member] = None if is_open or value == "" else value
    return values


def get_values_without_input(form: BaseModelForm, members: Iterable[Field]) -> Values:
    values, from_parent = {}, get_parent_values(form)
    for member in members:
        field = form.fields.get(member.name)
        if member in from_parent:
            values[member] = from_parent[member]
        elif field is None:
            values[member] = get_value(form.instance, member)
        elif field.disabled:
            initial = form.get_initial_for_field(field, member.name)
            values[member] = getattr(initial, "pk", initial)
    return {member: value for member, value in values.items() if value is not None}


def is_fixed_by_form(form: BaseModelForm, member: Field) -> bool:
    from django.db.models.fields.foreign_keys.shared_members import get_filled_members

    state = form.instance._state
    is_given = state.adding and member.attname not in (
        *state.unset_members,
        *get_filled_members(form.instance),
    )
    is_excluded = member.name in (*(form._meta.exclude or ()), *form.fields)
    return is_given or is_excluded or not member.editable


def include_key_members(form: BaseModelForm, exclude: set[str]) -> set[str]:
    """Let unique keys and constraints see the key's fixed members."""
    instance, opts = form.instance, form.instance._meta
    if not opts.is_composite_pk:
        return exclude
    # The error of a field that's unique alone would have no place on the form.
    members = [f for f in opts.pk_fields if not f.unique and f.name not in form.errors]
    known = {
        member.name
        for member in get_values_without_input(form, members)
        if not (instance._state.adding and member.editable)
    }
    # The key has a check of its own.
    key = exclude & {opts.pk.name}
    return composite.adjust_exclusions(form, exclude - known) | key


def get_fixed_members(form: BaseModelForm, relation: ForeignKey) -> Values:
    shared = relation._shared_fields
    members = [
        f
        for f in relation._column_fields
        if f in shared or f not in relation._owned_fields
    ]
    values = get_values_without_input(form, members)
    always = {f: value for f, value in values.items() if f in shared or f.generated}
    fixed = {
        f: value
        for f, value in values.items()
        if f in always or is_fixed_by_form(form, f)
    }
    return always if len(fixed) == len(relation._column_fields) else fixed


def get_inherited_member(member: Field) -> Field:
    """A child's link only gets its parent's key when it's saved."""
    for link in filter(None, member.model._meta.parents.values()):
        if parent_member := dict(link.related_fields).get(member):
            return get_inherited_member(parent_member)
    return member


def get_linked_members(field: ManyToManyField) -> dict[Field, Field]:
    """Map the owner's members to those that its links' targets must share."""
    names = field.m2m_field_name(), field.m2m_reverse_field_name()
    source, target = (
        dict(field.remote_field.through._meta.get_field(name).related_fields)
        for name in names
    )
    return {
        get_inherited_member(source[member]): target[member]
        for member in source
        if member in target
    }


def get_relations(form: BaseModelForm) -> Iterator[Field]:
    """Yield the relations with inputs that members may have a say in."""
    opts = form.instance._meta
    many = opts.many_to_many if opts.is_composite_pk else ()
    # One whose target isn't loaded has no table yet.
    links = [field for field in many if hasattr(field, "m2m_field_name")]
    for relation in (*opts.composite_relations, *links):
        field = form.fields.get(relation.name)
        if (
            field
            and not field.disabled
            and not composite.is_inline_parent(form, relation)
        ):
            yield relation


def get_required_values(form: BaseModelForm, relation: Field) -> Values:
    """Return what a choice must have, by the fields of its own model."""
    if relation.many_to_many:
        targets = get_linked_members(relation)
        values = get_values_without_input(form, targets)
    else:
        targets = dict(relation.related_fields)
        values = get_fixed_members(form, relation)
    return {targets[member]: value for member, value in values.items()}


def narrow_choices(form: BaseModelForm, name: str | None = None) -> None:
    for relation in get_relations(form):
        field = form.fields[relation.name]
        if (
            name in (None, relation.name)
            and getattr(field, "queryset", None) is not None
        ):
            values = get_required_values(form, relation)
            lookups = {target.attname: value for target, value in values.items()}
            if lookups != getattr(field, "_fixed_values", {}):
                field._fixed_values = lookups
                field.widget.choices = field.choices


def find_disagreement(
    values: Values, pairs: dict[Field, Field], target: Model
) -> Field | None:
    from django.db.models.fields.foreign_keys.shared_members import is_same

    for member, value in values.items():
        if not is_same(member, value, getattr(target, pairs[member].attname)):
            return member
    return None


def find_wrong_generated_member(
    instance: Model, relation: ForeignKey, target: Model
) -> Field | None:
    """Ask the database, as their values may follow from the form's inputs."""
    from django.db import router
    from django.db.models import Q

    for member, field in relation.related_fields:
        if member.generated and get_constant(member.expression) is None:
            condition = Q(**{member.name: getattr(target, field.attname)})
            against = instance._get_field_expression_map(instance._meta)
            using = router.db_for_read(type(instance), instance=instance)
            if not condition.check(against, using=using):
                return member
    return None


def assign_relations(
    form: BaseModelForm, instance: Model, relations: list[ForeignKey]
) -> None:
    """Set composite relations, but never a fixed member."""
    errors: dict[str, Any] = {}
    fixed = {
        relation: get_fixed_members(form, relation)
        for relation in (
            get_relations(form) if relations and hasattr(form, "_meta") else ()
        )
        if relation in relations
    }
    for relation, values in fixed.items():
        if (target := form.cleaned_data[relation.name]) is not None:
            member = find_disagreement(values, dict(relation.related_fields), target)
            if member := member or find_wrong_generated_member(
                instance, relation, target
            ):
                errors[relation.name] = disagreement(member)
    try:
        composite.assign_relations(
            form, instance, [r for r in relations if r.name not in errors]
        )
    except ValidationError as error:
        error.update_error_dict(errors)
    for relation, values in fixed.items():
        if form.cleaned_data[relation.name] is None:
            # Clearing a relation sets all that it can to None.
            cleared = [
                f
                for f in values
                if not f.generated and getattr(instance, f.attname) is None
            ]
            for member in cleared:
                setattr(instance, member.attname, values[member])
            if cleared and relation.value_from_object(instance) is not None:
                errors[relation.name] = disagreement(cleared[0])
    if errors:
        raise ValidationError(errors)


def validate_links(form: BaseModelForm, stored_key: Values) -> None:
    """stored_key has the row's key, under which its links are saved."""
    for relation in get_relations(form):
        if relation.many_to_many and (pairs := get_linked_members(relation)):
            values = {f: stored_key.get(f, get_value(form.instance, f)) for f in pairs}
            values = {
                f: value for f, value in values.items() if value not in (None, "")
            }
            for target in form.cleaned_data.get(relation.name) or ():
                if member := find_disagreement(values, pairs, target):
                    form.add_error(relation.name, disagreement(member))
                    break
