"""The key that an instance's row has in the database, and how it differs."""

from __future__ import annotations

from operator import itemgetter
from typing import TYPE_CHECKING, Any

from django.db import router
from django.db.models.fields import NOT_PROVIDED
from django.db.models.fields.foreign_keys.shared_members import is_same

if TYPE_CHECKING:
    from django.db.models import Field, Model
    from django.db.models.options import Options


class KeyColumns:
    """
    The columns of a model's primary key, its parents' keys and their links.
    """

    def __init__(self, opts: Options) -> None:
        models = (opts.model, *opts.all_parents)
        self.tables = [model for model in models if not model._meta.proxy]
        groups = {f: {f} for model in self.tables for f in model._meta.pk_fields}
        for model in self.tables:
            for link in filter(None, model._meta.parents.values()):
                for pair in link.related_fields:
                    group = {f for end in pair for f in groups.get(end, [end])}
                    groups.update(dict.fromkeys(group, group))
        positions = [i for i, f in enumerate(opts.concrete_fields) if f in groups]
        self.fields = [opts.concrete_fields[position] for position in positions]
        # For each column, those that parent links keep equal to it.
        self.groups = groups
        # It runs for each row that's loaded, so one column isn't put in a
        # tuple.
        self.from_row = get_reader(positions)
        self.from_attributes = get_reader([field.attname for field in self.fields])


def get_reader(keys: list[Any]) -> Any:
    return itemgetter(*keys) if keys else lambda values: None


def remember(instance: Model) -> None:
    columns, loaded = instance._meta.key_columns, instance.__dict__
    try:
        instance._state.stored_key = columns.from_attributes(loaded)
    except KeyError:
        key = tuple(loaded.get(field.attname) for field in columns.fields)
        instance._state.stored_key = key[0] if len(key) == 1 else key


def remember_parent(parent: Any, child: Any) -> None:
    """
    Give parent, which was made from child's attributes, child's stored key.
    """
    stored = get_stored_values(child)
    key = tuple(map(stored.get, parent._meta.key_columns.fields))
    parent._state.stored_key = key[0] if len(key) == 1 else key


def make_picklable(key: Field) -> Any:
    if type(key) is tuple:
        return tuple(map(make_picklable, key))
    return bytes(key) if isinstance(key, memoryview) else key


def get_stored_values(instance: Model) -> dict[Any, Any]:
    """
    Return the row's key columns as far as they're known. No row, no columns.
    """
    from django.db.models.base import Deferred

    state, columns = instance._state, instance._meta.key_columns
    key = state.stored_key
    if state.adding or key is None or key is NOT_PROVIDED:
        return {}
    stored = {
        linked: value
        for field, value in zip(columns.fields, key if columns.fields[1:] else [key])
        if value is not None and not isinstance(value, Deferred)
        for linked in columns.groups[field]
    }
    return stored if stored.keys() >= {*instance._meta.pk_fields} else {}


def get_new_values(instance: Model) -> dict[Any, Any]:
    """
    Return the key columns that have been changed, and those linked to them.
    """
    stored, columns = get_stored_values(instance), instance._meta.key_columns
    changed: dict[Any, Any] = {}
    for field in columns.fields if stored else ():
        value = vars(instance).get(field.attname, stored.get(field))
        if is_same(field, value, stored.get(field)):
            continue
        if not is_same(field, value, changed.get(field, value)):
            raise ValueError(
                f"{field} was changed to {value!r}, but the key that it's linked "
                f"with by inheritance was changed to {changed[field]!r}."
            )
        changed.update(dict.fromkeys(columns.groups[field], value))
    return changed


def has_new_key(instance: Model) -> bool:
    """Return whether a plain save() would change the key of instance's row."""
    return bool(instance._meta.updatable_pk and get_new_values(instance))


def get_stored_pk(instance: Model, opts: Options) -> Any:
    """Return the row's key in the table of opts."""
    stored = get_stored_values(instance)
    if not stored.keys() >= {*opts.pk_fields}:
        return instance._get_pk_val(opts)
    values = [stored[field] for field in opts.pk_fields]
    return opts.pk._compose_value(values)


def get_row_pk(instance: Model, opts: Options | None = None) -> Any:
    """Return the key of the row that a plain save() would update."""
    if instance._meta.updatable_pk:
        return get_stored_pk(instance, opts or instance._meta)
    return instance.pk if opts is None else instance._get_pk_val(opts)


def get_kept_attnames(instance: Model, refreshed_names: Any) -> set[str]:
    """
    Return the changed key columns that refreshing some fields leaves alone.
    """
    if not has_new_key(instance):
        return set()
    opts = instance._meta
    names = [opts.pk.name if name == "pk" else name for name in refreshed_names]
    refreshed = opts.get_concrete_fields(names)
    return {
        field.attname
        for field in get_new_values(instance)
        if opts.key_columns.groups[field].isdisjoint(refreshed)
    }


def withdraw_new_key(instance: Model) -> dict[str, Any]:
    """Put the stored key back. Return the attributes that had the new one."""
    if not has_new_key(instance):
        return {}
    stored, loaded = get_stored_values(instance), vars(instance)
    withdrawn = {}
    for field, value in get_new_values(instance).items():
        if field in stored:
            withdrawn[field.attname], loaded[field.attname] = value, stored[field]
    return withdrawn


def resolve_update_pk(
    instance: Model, update_pk: bool | None, force_insert: Any, using: str
) -> bool:
    """Return whether save() is to update the row that instance came from."""
    if update_pk and force_insert:
        raise ValueError("Cannot force both insert and updating in model saving.")
    state = instance._state
    if update_pk is None:
        # These are ways to make a copy.
        update_pk = (
            instance._meta.updatable_pk
            and not force_insert
            and instance._is_pk_set()
            and using
            in (state.db, router.db_for_write(type(instance), instance=instance))
        )
    if not update_pk or state.adding:
        return False
    if state.stored_key is NOT_PROVIDED:
        raise ValueError(
            f"Cannot update the key of this {instance._meta.object_name}: the row "
            "that it came from isn't known. If from_db() is overridden, it must call "
            "super()."
        )
    return bool(get_stored_values(instance))


def get_key_names(opts: Options) -> set[str]:
    """
    Return the names of the key's parts, which update_fields may then hold.
    """
    key = set(opts.key_columns.fields)
    fields = [f for f in opts.fields if f._column_fields and {*f._column_fields} <= key]
    return {"pk", *(f.name for f in fields), *(f.attname for f in fields)}
