"""The indexes and unique constraints of fields that span several columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from django.db.models import Field, Index, UniqueConstraint

if TYPE_CHECKING:
    from django.db.models import Model


def get_columns(field: Field) -> list[str]:
    return [member.column for member in field._column_fields]


class Key(NamedTuple):
    """An index or a unique constraint that serves lookups by its columns."""

    name: str
    columns: list[str]
    unique: bool

    def covers(self, field: Field) -> bool:
        columns = get_columns(field)
        if self.columns == columns and self.unique == field.unique:
            # Of two composites that want the same index, the first name gets
            # it.
            return self.name < f"field:{field.name}"
        return not field.unique and self.columns[: len(columns)] == columns


def wants_index(field: Field) -> bool:
    """Whether field is a composite that asks for an index of its own."""
    is_indexed = not field.primary_key and (field.unique or field.db_index)
    return bool(is_indexed and field._is_composite)


def get_key(model: type[Model], source: Any) -> Key | None:
    """
    Describe an index, a constraint, a composite, or unique_together names.
    """
    if isinstance(source, Field):
        return Key(f"field:{source.name}", get_columns(source), source.unique)
    if isinstance(source, (list, tuple)):
        names, unique = source, True
    elif getattr(source, "condition", None) or getattr(source, "opclasses", None):
        return None
    elif isinstance(source, UniqueConstraint):
        names, unique = source.fields, True
    elif isinstance(source, Index) and source.suffix == Index.suffix:
        names, unique = [name for name, _ in source.fields_orders], False
    else:
        return None
    return Key("", [f.column for f in model._meta.get_concrete_fields(names)], unique)


def get_covering_keys(field: Field) -> list[Key]:
    """Return what else on the model does the work of field's index."""
    opts = field.model._meta
    sources = [
        [member.name for member in opts.pk_fields],
        *opts.unique_together,
        *opts.constraints,
        *opts.indexes,
        *filter(wants_index, opts.local_fields),
    ]
    keys = (get_key(field.model, source) for source in sources)
    return [key for key in keys if key and key.covers(field)]


def get_covered_fields(model: type[Model], source: Any) -> list[Any]:
    fields = list(filter(wants_index, model._meta.local_fields))
    if isinstance(source, Field):
        # The model may already hold the field's next version.
        fields = [field for field in fields if field.name != source.name]
    key = get_key(model, source) if fields else None
    return [field for field in fields if key and key.covers(field)]
