"""Saving a changed key in the admin."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from django.contrib.admin.utils import quote
from django.urls import reverse

if TYPE_CHECKING:
    from django.contrib.admin import ModelAdmin
    from django.db.models import Model
    from django.forms import BaseModelForm
    from django.http import HttpRequest


def save_with_new_key(
    model_admin: ModelAdmin,
    request: HttpRequest,
    obj: Model,
    form: BaseModelForm,
    formsets: Any,
    new_key: dict[str, Any],
) -> None:
    """
    Save obj, which has its old key, and give it and its history the new one.
    """
    from django.contrib.admin.models import LogEntry
    from django.contrib.admin.options import get_content_type_for_model

    # What the forms hold refers to the old key. Once saved, it follows like
    # the rest.
    model_admin.save_related(request, form, formsets, True)
    history = LogEntry.objects.filter(
        content_type=get_content_type_for_model(obj), object_id=str(obj.pk)
    )
    vars(obj).update(new_key)
    model_admin.save_model(request, obj, form, True)
    history.update(object_id=str(obj.pk))


def get_change_path(model_admin: ModelAdmin, request: HttpRequest, obj: Model) -> str:
    """Return the path of the change form that has just saved obj."""
    opts = model_admin.opts
    if not opts.updatable_pk:
        return str(request.path)
    name = f"admin:{opts.app_label}_{opts.model_name}_change"
    site = model_admin.admin_site.name
    return unquote(reverse(name, args=(quote(obj.pk),), current_app=site))
