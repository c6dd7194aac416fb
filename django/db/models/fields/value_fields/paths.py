"""Lookup paths through managed members, whose own names contain "__"."""

from __future__ import annotations

from typing import TYPE_CHECKING

from django.core.exceptions import FieldDoesNotExist
from django.db.models.constants import LOOKUP_SEP

if TYPE_CHECKING:
    from django.db.models.options import Options


def split_lookup(opts: Options | None, lookup: str) -> list[str]:
    """Split a lookup into names, keeping that of each managed member whole."""
    first, *rest = lookup.split(LOOKUP_SEP)
    names = [first]
    for name in rest:
        try:
            field = opts.get_field(names[-1]) if opts else None
        except FieldDoesNotExist:
            field = None
        is_managing = getattr(field, "_has_managed_members", False)
        if field is not None and is_managing and field._has_member(name):
            names[-1] = field._get_member_name(name)
        else:
            opts = getattr(getattr(field, "related_model", None), "_meta", None)
            names.append(name)
    return names
