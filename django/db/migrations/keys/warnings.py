"""
What makemigrations says about the things that a key change can't preserve.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from django.core.exceptions import FieldDoesNotExist
from django.db.backends.base.composite_indexes import get_key

if TYPE_CHECKING:
    from django.db.models import Model


def warn_of_dropped_fields(label: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield (
            f"The values of {', '.join(f'{label}.{name}' for name in names)} are "
            "dropped. Reversing the migration cannot bring them back."
        )


def warn_of_stranded_references(label: str, fields: Sequence[str]) -> Iterator[str]:
    if fields:
        yield (
            f"Generic references to {label} can't follow its key in columns that "
            f"can't hold the key as text: {', '.join(fields)}. If they have any, make "
            "them text first."
        )


def get_indexed_columns(model: type[Model]) -> Iterator[list[str]]:
    opts = model._meta
    indexed = (f for f in opts.local_fields if f.unique or f.db_index)
    for source in (*indexed, *opts.unique_together, *opts.constraints, *opts.indexes):
        # A name that the model lacks is for the system checks to report.
        with suppress(FieldDoesNotExist):
            if key := get_key(model, source):
                yield key.columns


def warn_of_lost_index(model: type[Model], old_key: Sequence[str]) -> Iterator[str]:
    """old_key has the names of the fields that the model was looked up by."""
    fields = {field.name: field for field in model._meta.local_fields}
    if not fields.keys() >= set(old_key):
        return
    columns = {m.column for name in old_key for m in fields[name]._column_fields}
    if not any(
        set(key[: len(columns)]) == columns for key in get_indexed_columns(model)
    ):
        name = f"{model._meta.model_name}_{'_'.join(old_key)}"[:26].rstrip("_") + "_idx"
        yield (
            f"Lookups of {model._meta.label} by {', '.join(old_key)} alone lose their "
            f"index. If you need them, add models.Index(fields={list(old_key)!r}, "
            f"name={name!r}) to Meta.indexes."
        )
