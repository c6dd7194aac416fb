"""Composite keys in the admin's URLs, parameters and forms."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import md5
from itertools import batched
from typing import Any

from django.contrib.admin.utils import quote
from django.core.exceptions import FieldDoesNotExist
from django.db.models.constants import LOOKUP_SEP
from django.db.models.fields.composite_value import SEPARATOR, CompositeValue
from django.db.models.fields.subfields import split_lookup
from django.forms.composite import expand_names, get_composites, get_locked_names


def quote_if_composite(key: Any) -> Any:
    return quote(key) if isinstance(key, CompositeValue) else key


def split_keys(field: Any, text: str) -> list[str]:
    """
    Split a comma-separated list of field's values, which may hold commas.
    """
    return group_members(field, text.split(SEPARATOR))


def group_members(field: Any, members: Iterable[str]) -> list[str]:
    width = len(field.concrete_fields) if field.is_composite else 1
    return [SEPARATOR.join(key) for key in batched(members, width)]


def leads_to_member(field: Any, next_names: Sequence[str]) -> bool:
    """
    Return whether a lookup goes on from a composite to one of its members.
    """
    if not field.is_composite or field.is_relation or not next_names:
        return False
    return bool(field.has_member(next_names[0]))


def get_final_field(model: Any, path: str) -> Any:
    """Return the field that path leads to, or None if it ends in a lookup."""
    field = None
    for name in split_lookup(model._meta, path):
        if field is not None and not leads_to_member(field, [name]):
            if not hasattr(field, "path_infos"):
                return None
            model = field.path_infos[-1].to_opts.model
        try:
            field = model._meta.pk if name == "pk" else model._meta.get_field(name)
        except FieldDoesNotExist:
            return None
    return field


def prepare_lookup_keys(model: Any, lookup: str, lists: Any) -> Any:
    """Mend the keys of an "in" lookup that was split at every comma."""
    path, _, name = lookup.rpartition(LOOKUP_SEP)
    field = get_final_field(model, path) if name == "in" else None
    if field is None:
        return lists
    if hasattr(field, "path_infos"):
        if len(targets := field.path_infos[-1].target_fields) == 1:
            field = targets[0]
        elif field.many_to_many:
            field = field.target_field
    return [group_members(field, members) for members in lists]


def expand_search_fields(model: Any, search_fields: Iterable[Any]) -> Iterator[Any]:
    """Replace each composite that isn't given a lookup with its members."""
    for search_field in search_fields:
        path = str(search_field).lstrip("^=@")
        field = get_final_field(model, path)
        if field is None or not field.is_composite:
            yield search_field
            continue
        for member in (field.target_field if field.is_relation else field).fields:
            names = [str(search_field), member.name.rpartition(LOOKUP_SEP)[2]]
            while member.is_relation and not member.is_composite:
                member = member.target_field
                names.append(member.name)
            yield from expand_search_fields(model, [LOOKUP_SEP.join(names)])


def is_target_key(relation: Any, field: Any) -> bool:
    """Return whether field's values are those of relation's own columns."""
    return bool(
        relation.is_composite
        and not field.is_relation
        and field is relation.target_field
    )


def get_parameter_value(key: Any) -> Any:
    # urlencode() would take a tuple for several values.
    return str(key) if isinstance(key, CompositeValue) else key


def get_facet_alias(key: Any) -> str:
    # An alias can hold neither all of a key's characters nor its length.
    if isinstance(key, CompositeValue):
        key = md5(str(key).encode(), usedforsecurity=False).hexdigest()
    return f"{key}__c"


def spare_member_inputs(
    opts: Any, fields: Any, readonly_fields: Any
) -> tuple[Any, Any]:
    """
    Return fields and readonly_fields without the read-only composites that are
    only displayed: the key, and those whose members are named in fields.
    """
    displayed = [
        name
        for name, composite in get_composites(opts).items()
        if name in readonly_fields
        and (composite.primary_key or any(f.name in (fields or ()) for f in composite))
    ]
    if not displayed:
        return fields, readonly_fields
    if fields is not None:
        fields = [name for name in fields if name not in displayed]
    return fields, [name for name in readonly_fields if name not in displayed]


def expand_fieldsets(fieldsets: Any, form: Any, readonly_fields: Any) -> Any:
    """Replace each composite in fieldsets with the form's inputs for it."""
    model = getattr(getattr(form, "_meta", None), "model", None)
    if model is None or not model._meta.composite_fields:
        return fieldsets
    shown = {*form.base_fields, *(readonly_fields or ())}

    def expand(line: Any) -> list[Any]:
        if isinstance(line, (list, tuple)):
            return [tuple(name for item in line for name in expand(item))]
        if line in shown or (names := expand_names(model._meta, [line])) == [line]:
            return [line]
        return [name for name in names if name in form.base_fields]

    return [
        (name, {**options, "fields": [n for f in options["fields"] for n in expand(f)]})
        for name, options in fieldsets
    ]


def render_key_inputs(context: Any, save_as: bool) -> list[str]:
    """
    Return hidden inputs for the read-only keys, which "Save as new" needs.
    """
    if not save_as:
        return []
    forms = [context["adminform"].form]
    for inline in context["inline_admin_formsets"]:
        forms += inline.formset.initial_forms
    fields = [form[name] for form in forms for name in sorted(get_locked_names(form))]
    return [f.field.hidden_widget().render(f.html_name, f.value()) for f in fields]
