"""Composite keys in the admin's URLs, parameters and forms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from hashlib import md5
from typing import TYPE_CHECKING, Any

from django.contrib.admin.utils import quote
from django.core.exceptions import FieldDoesNotExist
from django.db.models.constants import LOOKUP_SEP
from django.db.models.expressions import has_several_columns
from django.db.models.fields.composite import CompositeField, has_columns
from django.db.models.fields.composites.value import CompositeValue
from django.db.models.fields.related import ForeignKey
from django.db.models.fields.value_fields.paths import split_lookup
from django.forms.composite import expand_names, get_composites, get_locked_names

if TYPE_CHECKING:
    from django.contrib.admin import ModelAdmin
    from django.db.models import Field, Model
    from django.db.models.options import Options
    from django.forms import BaseModelForm
    from django.http import HttpRequest


def quote_if_composite(key: Any) -> Any:
    return quote(key) if isinstance(key, CompositeValue) else key


def leads_to_member(field: Field, next_names: Sequence[str]) -> bool:
    """
    Return whether a lookup goes on from a composite to one of its members.
    """
    if not isinstance(field, CompositeField) or not next_names:
        return False
    return bool(field._has_member(next_names[0]))


def get_final_field(model: type[Model], path: str) -> Any:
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


def prepare_lookup_keys(model: type[Model], lookup: str, lists: Any) -> Any:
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
    if not has_several_columns(field):
        return lists
    return [field._group_texts(parts) for parts in lists]


def check_lookup_keys(
    model: type[Model], lookup: str, values: Iterable[object]
) -> None:
    """Raise ValueError for text that can't be compared with a key."""
    path, _, name = lookup.rpartition(LOOKUP_SEP)
    field = get_final_field(model, path) if name in ("gt", "gte", "lt", "lte") else None
    if field and has_several_columns(field) and any(map(field._is_malformed, values)):
        raise ValueError(f"{lookup} was given a malformed key.")


def expand_search_fields(
    model: type[Model], search_fields: Iterable[Any]
) -> Iterator[Any]:
    """Replace each composite that isn't given a lookup with its members."""
    for search_field in search_fields:
        path = str(search_field).lstrip("^=@")
        field = get_final_field(model, path)
        if not (has_several_columns(field) and has_columns(field)):
            yield search_field
            continue
        key = field.target_field if field.is_relation else field
        for member in key._member_fields:
            names = [str(search_field), member.name.rpartition(LOOKUP_SEP)[2]]
            while member.is_relation and member.concrete:
                member = member.target_field
                names.append(member.name)
            yield from expand_search_fields(model, [LOOKUP_SEP.join(names)])


def is_target_key(relation: ForeignKey, field: Field) -> bool:
    """Return whether field's values are those of relation's own columns."""
    return isinstance(field, CompositeField) and (
        isinstance(relation, ForeignKey) and field is relation.target_field
    )


def get_facet_alias(key: Any) -> str:
    # An alias can hold neither all of a key's characters nor its length.
    if isinstance(key, CompositeValue):
        key = md5(str(key).encode(), usedforsecurity=False).hexdigest()
    return f"{key}__c"


def spare_member_inputs(
    opts: Options, fields: Any, readonly_fields: Any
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


def expand_fieldsets(fieldsets: Any, form: BaseModelForm, readonly_fields: Any) -> Any:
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


def get_withheld_members(model_admin: ModelAdmin, request: HttpRequest) -> list[str]:
    """Return the members that the change form doesn't let a choice change."""
    relations = [
        f
        for f in model_admin.opts.composite_relations
        if f.name in model_admin.list_editable
    ]
    if not relations:
        return []
    withheld = {
        *(
            model_admin.get_exclude(request)
            or getattr(getattr(model_admin.form, "_meta", None), "exclude", None)
            or ()
        ),
        *model_admin.get_readonly_fields(request),
    }.difference(model_admin.list_editable)
    return [
        f.name
        for relation in relations
        for f in relation._column_fields
        if f.name in withheld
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
