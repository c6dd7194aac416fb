"""The indexes and unique constraints of fields that span several columns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.backends.ddl_references import IndexName, Statement
from django.db.backends.utils import names_digest, split_identifier
from django.db.models import Field, Index, UniqueConstraint


def get_columns(field: Any) -> list[str]:
    return [member.column for member in field.concrete_fields]


class Key(NamedTuple):
    """An index or a unique constraint that serves lookups by its columns."""

    name: str
    columns: list[str]
    unique: bool

    def covers(self, field: Any) -> bool:
        columns = get_columns(field)
        if self.columns == columns and self.unique == field.unique:
            # Of two composites that want the same index, the first name gets
            # it.
            return self.name < f"field:{field.name}"
        return not field.unique and self.columns[: len(columns)] == columns


def wants_index(field: Any) -> bool:
    return bool(not field.primary_key and (field.unique or field.db_index))


def get_key(model: Any, source: Any) -> Key | None:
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


def get_covering_keys(field: Any) -> list[Key]:
    """Return what else on the model does the work of field's index."""
    opts = field.model._meta
    sources = [
        [member.name for member in opts.pk_fields],
        *opts.unique_together,
        *opts.constraints,
        *opts.indexes,
        *(f for f in opts.local_fields if f.is_composite and wants_index(f)),
    ]
    keys = (get_key(field.model, source) for source in sources)
    return [key for key in keys if key and key.covers(field)]


def get_covered_fields(model: Any, source: Any) -> list[Any]:
    fields = [f for f in model._meta.local_fields if f.is_composite and wants_index(f)]
    if isinstance(source, Field):
        # The model may already hold the field's next version.
        fields = [field for field in fields if field.name != source.name]
    key = get_key(model, source) if fields else None
    return [field for field in fields if key and key.covers(field)]


class CompositeSchemaMixin:
    """The part of BaseDatabaseSchemaEditor that handles composite fields."""

    def _composite_name(
        self: Any, table: str, columns: Sequence[str], suffix: str, target: str = ""
    ) -> str:
        """
        Return a quoted name that's distinct and within the backend's limit,
        which PostgreSQL and Oracle count in bytes.
        """
        table = split_identifier(table)[1]
        digest = names_digest("\0".join([table, *columns, target]), length=8)
        ending = f"_{digest}{suffix}"
        start = "_".join([table, *columns])
        if not start[0].isalpha():
            start = f"D{start}"
        room = (self.connection.ops.max_name_length() or 200) - len(ending)
        start = start.encode()[:room].decode(errors="ignore")
        return str(self.quote_name(start + ending))

    def _composite_index_sql(self: Any, model: Any, field: Any, unique: bool) -> Any:
        fields = field.concrete_fields
        if unique:
            statement = self._create_unique_sql(model, fields)
        else:
            statement = self._create_index_sql(
                model, fields=fields, db_tablespace=field.db_tablespace or None
            )
        statement.parts["name"] = IndexName(
            model._meta.db_table,
            get_columns(field),
            "_key" if unique else "_ix",
            self._composite_name,
        )
        return statement

    def _composite_indexes_sql(self: Any, model: Any, field: Any) -> list[Any]:
        if not wants_index(field) or get_covering_keys(field):
            return []
        return [self._composite_index_sql(model, field, field.unique)]

    def _find_composite_indexes(self: Any, model: Any, field: Any) -> list[str]:
        """
        Return the names of field's own index. A rename may have outdated it.
        """
        opts = model._meta
        names = self._constraint_names(
            model,
            get_columns(field),
            primary_key=False,
            unique=field.unique,
            index=None if field.unique else True,
            exclude={obj.name for obj in (*opts.indexes, *opts.constraints)},
        )
        return [name for name in names if name.endswith(("_key", "_ix"))]

    def _delete_composite_indexes(self: Any, model: Any, field: Any) -> None:
        if not wants_index(field):
            return
        if self._cancel_deferred(self._composite_index_sql(model, field, field.unique)):
            return
        delete_sql = self._delete_unique_sql if field.unique else self._delete_index_sql
        for name in self._find_composite_indexes(model, field):
            self.execute(delete_sql(model, name))

    def _before_dropping_key(self: Any, model: Any, source: Any) -> None:
        """Give an index to the composites that only source was covering."""
        for field in get_covered_fields(model, source):
            key = get_key(model, source)
            if all(other == key for other in get_covering_keys(field)):
                statement = self._composite_index_sql(model, field, field.unique)
                pending = self._cancel_deferred(statement)
                if pending or not self._find_composite_indexes(model, field):
                    self.execute(statement, None)

    def _after_adding_key(self: Any, model: Any, source: Any) -> None:
        """Drop the indexes of composites that source makes redundant."""
        for field in get_covered_fields(model, source):
            # A unique one may be the target of a foreign key.
            if not field.unique:
                self._delete_composite_indexes(model, field)

    def _cancel_deferred(self: Any, statement: Any) -> bool:
        """
        Forget the deferred statement of that name. Return whether there was
        one.
        """
        name = str(statement.parts["name"])
        pending = [
            sql
            for sql in self.deferred_sql
            if isinstance(sql, Statement) and str(sql.parts.get("name")) == name
        ]
        for sql in pending:
            self.deferred_sql.remove(sql)
        return bool(pending)

    def _add_composite_field(self: Any, model: Any, field: Any) -> None:
        # Not deferred, because a foreign key may be about to need it.
        for statement in self._composite_indexes_sql(model, field):
            self.execute(statement, None)
            self._after_adding_key(model, field)

    def _remove_composite_field(self: Any, model: Any, field: Any) -> None:
        if wants_index(field):
            self._before_dropping_key(model, field)
        self._delete_composite_indexes(model, field)

    def _alter_composite_field(
        self: Any, model: Any, old_field: Any, new_field: Any
    ) -> None:
        if not (old_field.is_composite and new_field.is_composite):
            raise ValueError(
                f"Cannot alter field {old_field} into {new_field} - only one of them "
                "is composite. Remove the field, then add the new one."
            )
        old, new = (
            (get_columns(field), field.unique, field.db_index)
            for field in (old_field, new_field)
        )
        if old != new:
            self._remove_composite_field(model, old_field)
            self._add_composite_field(model, new_field)
        if get_columns(old_field) != get_columns(new_field):
            self._rebuild_meta_keys(old_field.model, new_field.model)

    def _rebuild_meta_keys(self: Any, old: Any, new: Any) -> None:
        """
        Follow a composite's new members into the Meta options that name it.
        """
        for names in old._meta.unique_together:
            if get_key(old, names) != get_key(new, names):
                self.alter_unique_together(old, [names], [])
                self.alter_unique_together(new, [], [names])
        for option, remove, add in [
            ("indexes", self.remove_index, self.add_index),
            ("constraints", self.remove_constraint, self.add_constraint),
        ]:
            for part in getattr(old._meta, option):
                if str(part.create_sql(old, self)) != str(part.create_sql(new, self)):
                    remove(old, part)
                    add(new, part)
