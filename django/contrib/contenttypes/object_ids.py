"""What a generic foreign key stores for an object, and how it's matched."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db.models import CharField, TextField

if TYPE_CHECKING:
    from django.db.models import Field, Model
    from django.db.models.options import Options


def get_object_id(obj: Model) -> Any:
    return obj._meta.pk._to_scalar(obj.pk)


def get_storable_object_id(obj: Model, opts: Options, field_name: str) -> Any:
    object_id = get_object_id(obj)
    check_storable(object_id, obj, opts, field_name)
    return object_id


def check_storable(object_id: Any, obj: Model, opts: Options, field_name: str) -> None:
    """Refuse a composite key that the named field of opts can't hold whole."""
    if object_id is None or not obj._meta.is_composite_pk:
        return
    field = opts.get_field(field_name)
    if not is_text(field):
        raise ValueError(
            f"{field} must be a CharField or a TextField to hold the composite key "
            f"of {obj._meta.label}."
        )
    limit = field.max_length if isinstance(field, CharField) else None
    if limit is not None and len(object_id) > limit:
        raise ValueError(
            f"The key {object_id!r} of {obj._meta.label} has {len(object_id)} "
            f"characters, but {field} holds at most {limit}."
        )


def is_text(field: Field) -> bool:
    return isinstance(field, (CharField, TextField))


def match_target(obj: Model) -> Any:
    """Return what match_object_id() returns for a reference to obj."""
    key = obj._meta.pk
    return key.value_to_string(obj) if key.concrete else obj.pk


def is_former_key(model: type[Model] | None, object_id: Any) -> bool:
    return model is not None and model._meta.pk._is_former_key(object_id)


def match_object_id(model: type[Model], object_id: Any) -> Any:
    if is_former_key(model, object_id):
        return None
    if model is not None and model._meta.is_composite_pk:
        return model._meta.pk.to_python(object_id)
    return str(object_id)
