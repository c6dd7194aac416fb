"""Finding the generic references that should follow a changed key."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING

from django.apps import apps
from django.db.models import CharField, TextField

if TYPE_CHECKING:
    from django.db.migrations.state import ProjectState
    from django.db.models import Model


def get_declared_references() -> Iterator[tuple[type[Model], str, str]]:
    # Migrations don't record generic foreign keys, so the real models are
    # asked.
    for model in apps.get_models():
        for field in model._meta.private_fields:
            if hasattr(field, "fk_field"):
                owner = model._meta.get_field(field.fk_field).model
                yield owner, field.ct_field, field.fk_field
    if apps.is_installed("django.contrib.admin"):
        yield apps.get_model("admin.LogEntry"), "content_type", "object_id"


def get_generic_references(
    from_state: ProjectState,
    to_state: ProjectState,
    renamed: Container[tuple[str, str]] = (),
) -> Iterator[tuple[tuple[str, str, str], bool]]:
    """
    Yield each reference that can have rows, with whether its column is text.
    renamed has the models that from_state knows under other names.
    """
    found = {}
    for model, *names in get_declared_references():
        opts = model._meta
        key = opts.app_label, opts.model_name
        states = [to_state.models.get(key)]
        if key not in renamed:
            states.append(from_state.models.get(key))
        is_unmigrated = opts.app_label in from_state.real_apps
        if is_unmigrated or all(s and s.fields.keys() >= set(names) for s in states):
            is_text = isinstance(opts.get_field(names[1]), (CharField, TextField))
            found[opts.label_lower, names[0], names[1]] = is_text
    yield from sorted(found.items())
