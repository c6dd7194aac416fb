"""Inputs for the binary members of a composite key, which aren't editable."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import BinaryField
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django.db.models import Field
    from django.db.models.options import Options
    from django.forms import BaseModelForm


def get_members(opts: Options) -> dict[str, Field]:
    """Map the name of each input to its member."""
    return {
        f"{field.name}_base64": field
        for field in (opts.pk_fields if opts.is_composite_pk else ())
        if isinstance(field, BinaryField)
        and not (
            field.editable
            or field._is_auxiliary
            or field.has_default()
            or field.has_db_default()
        )
    }


def with_inputs(
    form_class: type[BaseModelForm], opts: Options, exclude: Collection[str] | None
) -> type[BaseModelForm]:
    members = {
        name: f
        for name, f in get_members(opts).items()
        if f.name not in (exclude or ())
    }
    if not members:
        return form_class
    # They're optional, since save_model() may set the members.
    inputs = {
        name: forms.CharField(
            label=capfirst(f.verbose_name), help_text=_("In Base64."), required=False
        )
        for name, f in members.items()
    }
    return type(form_class.__name__, (BinaryInputs, form_class), inputs)


class BinaryInputs(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, member in self.get_binary_members().items():
            if not self.instance._state.adding:
                self.initial[name] = b64encode(
                    member.value_from_object(self.instance)
                ).decode()
                self.fields[name].disabled = True

    def get_binary_members(self) -> dict[str, Field]:
        members = get_members(self.instance._meta)
        return {name: member for name, member in members.items() if name in self.fields}

    def _post_clean(self) -> None:
        for name, member in self.get_binary_members().items():
            if self.instance._state.adding and (text := self.cleaned_data.get(name)):
                try:
                    value = bytes(member.to_python(text))
                    member.run_validators(value)
                except ValidationError as error:
                    self.add_error(name, error)
                else:
                    setattr(self.instance, member.attname, value)
        super()._post_clean()

    def get_missing_member(self) -> str | None:
        for name, member in self.get_binary_members().items():
            if not (
                self.fields[name].disabled
                or member.blank
                or getattr(self.instance, member.attname)
            ):
                return name
        return None
