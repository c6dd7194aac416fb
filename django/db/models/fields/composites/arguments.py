"""Composites among the arguments of Model()."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django.db.models.options import Options


def check_composite_arguments(
    opts: Options, arg_count: int, names: Iterable[str]
) -> None:
    """
    Refuse model arguments that give a member both alone and in a composite.
    """
    names = list(names)
    for composite in opts.composite_fields:
        if composite.name == "pk" or composite.name not in names:
            continue
        given = [*(field.name for field in opts.fields[:arg_count]), *names]
        for name in given:
            other = opts._forward_fields_map.get(name)
            if other is None or other is composite or name == "pk":
                continue
            # A relation checks for itself that the members it shares agree.
            if other.is_relation and not other.concrete and other not in composite:
                continue
            for member in other._column_fields:
                if member in composite._column_fields:
                    raise ValueError(
                        f"Multiple values for field {member.name!r} (via keyword "
                        f"arguments {name!r} and {composite.name!r})"
                    )
