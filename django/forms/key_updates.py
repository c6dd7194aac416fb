"""Model forms for models with Meta.updatable_pk."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ObjectNotUpdated, ValidationError
from django.db import router, transaction
from django.forms.composite import DISAGREEMENT, is_inline_parent
from django.forms.formsets import DELETION_FIELD_NAME
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django.db.models import ForeignKey, Model
    from django.forms import BaseModelForm


PROTECTED = _("The key cannot be changed while these refer to it: %(models)s.")
SHARED = _(
    "The key cannot be changed: that would also change the “%(relation)s” of some "
    "%(model)s."
)


def get_new_values(instance: Model) -> dict[Any, Any]:
    from django.db.models.key_updates import stored

    return stored.get_new_values(instance) if instance._meta.updatable_pk else {}


def keep_unedited_key(form: BaseModelForm) -> None:
    """
    Undo the cleaning of untouched inputs, which may strip or round the key.
    """
    instance = form.instance
    if instance._state.adding or not instance._meta.updatable_pk:
        return
    for field in instance._meta.key_columns.fields:
        if field.is_relation or field.name not in form.cleaned_data:
            continue
        value = field.value_from_object(instance)
        is_initial = form.initial.get(field.name) == value
        if is_initial and field.name not in form.changed_data:
            form.cleaned_data[field.name] = value


def is_left_to_cascade(form: BaseModelForm, relation: ForeignKey) -> bool:
    """
    Return whether relation is untouched, but shares a member of a new key.
    """
    new_key = get_new_values(form.instance)
    return (
        not new_key.keys().isdisjoint(relation._shared_fields)
        and relation.name not in form.changed_data
        and not is_inline_parent(form, relation)
        and relation.value_from_object(form.instance) is not None
    )


def validate_new_key(form: BaseModelForm) -> set[str]:
    """
    Report what would stop the key from changing. Return the names of the
    relations that aren't valid until it has, as their targets change with it.
    """
    from django.db.models import DO_NOTHING
    from django.db.models.key_updates import stored
    from django.db.models.key_updates.saving import KeyUpdate

    instance = form.instance
    if not stored.has_new_key(instance):
        return set()
    if form.cleaned_data.get(DELETION_FIELD_NAME):
        stored.withdraw_new_key(instance)
        return set()
    relations = [
        relation
        for relation in instance._meta.composite_relations
        if is_left_to_cascade(form, relation)
    ]
    using = router.db_for_write(type(instance), instance=instance)
    try:
        update = KeyUpdate(instance, using)
        cascade = update.plan()
    except get_refusals() as refusal:
        form.add_error(None, explain(refusal))
        return {relation.name for relation in relations}
    # Only the database can tell whether their rows let the key change.
    form._referring_tables = {
        relation.model._meta.db_table
        for relation in cascade.followers
        if relation.remote_field._on_update is DO_NOTHING
    }
    values = update.get_values_under_old_key()
    carried = set()
    for relation in relations:
        if any(move.matches(values) for move in cascade.followers[relation]):
            carried.add(relation.name)
        elif relation.name in form.cleaned_data:
            member = next(f for f in relation._shared_fields if f in update.new_key)
            params = {"member": member.verbose_name}
            error = ValidationError(DISAGREEMENT, "shared_member", params)
            form.add_error(relation.name, error)
            carried.add(relation.name)
    return carried


def save_with_new_key(form: BaseModelForm) -> None:
    from django.db.models.key_updates import stored

    instance = form.instance
    with transaction.atomic(router.db_for_write(type(instance), instance=instance)):
        # The chosen objects may hold the old key. Their links follow like the
        # rest.
        new_key = stored.withdraw_new_key(instance)
        try:
            form._save_m2m()
        finally:
            vars(instance).update(new_key)
        instance.save()


def get_refusals() -> tuple[type[Exception], ...]:
    from django.db.models import ProtectedError

    return ObjectNotUpdated, ProtectedError, ValueError


def explain(error: Exception) -> ValidationError:
    if objects := getattr(error, "protected_objects", None):
        names = sorted({str(obj._meta.verbose_name_plural) for obj in objects})
        return ValidationError(PROTECTED, "protected", {"models": ", ".join(names)})
    if relation := getattr(error, "relation", None):
        model = relation.model._meta.verbose_name_plural
        params = {"relation": relation.verbose_name, "model": model}
        return ValidationError(SHARED, "shared_member", params)
    return ValidationError(str(error), "key")


def get_key_checks(
    form: BaseModelForm, exclude: Collection[str]
) -> Iterator[tuple[Any, ...]]:
    """Yield a unique check for each changed key that exclude would skip."""
    instance = form.instance
    new_key = get_new_values(instance)
    for model in instance._meta.key_columns.tables if new_key else ():
        key = model._meta.pk
        is_link = key.is_relation and key.remote_field.parent_link
        if key.name in exclude and not is_link and not form._errors:
            if not new_key.keys().isdisjoint(key._column_fields):
                yield model, tuple(field.name for field in key._column_fields)
