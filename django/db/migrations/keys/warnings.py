"""
What makemigrations says about the things that a key change can't preserve.
"""

from collections.abc import Iterator, Sequence

from django.apps import apps


def get_generic_references() -> list[str]:
    # Migrations don't record generic foreign keys, so the real models are
    # asked.
    found = [
        f"{model._meta.label}.{field.fk_field}"
        for model in apps.get_models()
        for field in model._meta.private_fields
        if hasattr(field, "fk_field") and not model._meta.proxy
    ]
    if apps.is_installed("django.contrib.admin"):
        found.append("admin.LogEntry.object_id")
    return sorted(found)


def get_warnings(model_key: tuple[str, str], dropped: Sequence[str]) -> Iterator[str]:
    label = ".".join(model_key)
    if dropped:
        yield (
            f"The values of {', '.join(f'{label}.{name}' for name in dropped)} are "
            "dropped. Reversing the migration cannot bring them back."
        )
    if references := get_generic_references():
        yield (
            f"Generic references to {label}, and to models whose keys contain its "
            "key, keep the old key. Update them with a data migration: "
            f"{', '.join(references)}."
        )
