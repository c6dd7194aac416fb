"""
Keys that are stored as text beside a content type. They're rewritten in
batches by Python, which alone can write the text form of every kind of key.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import batched
from typing import TYPE_CHECKING, Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.backends.base.key_changes.plan import Source
from django.db.models import Case, CharField, Q, QuerySet, TextField, Value, When
from django.db.models.constants import LOOKUP_SEP
from django.db.models.fields.composites.text import write_text

if TYPE_CHECKING:
    from django.apps.registry import Apps
    from django.db.backends.base.key_changes.plan import Plan, TableChange
    from django.db.models import Field


BATCH_SIZE = 500

Key = tuple[Any, ...]


class GenericReference(NamedTuple):
    model_label: str
    content_type_field: str
    object_id_field: str


def has_new_key(table: TableChange) -> bool:
    sources = [table.get_source(field) for field in table.new._meta.pk_fields]
    old_key = [Source((), field) for field in table.old._meta.pk_fields]
    return sources != old_key and not table.new._meta.auto_created


def get_paths(table: TableChange) -> list[str] | None:
    """Return the lookups that read the new key from the old model, if any."""
    sources = [table.get_source(field) for field in table.new._meta.pk_fields]
    if any(source.is_generated for source in sources):
        return None
    return [
        LOOKUP_SEP.join([*(step.name for step in source.path), source.field.attname])
        for source in sources
    ]


def read_key(field: Field, object_id: object) -> Key | None:
    with suppress(ValidationError, ValueError):
        return tuple(field._split_value(field.to_python(object_id)))
    return None


def is_in_unique_key(field: Field) -> bool:
    opts = field.model._meta
    keys = [*opts.unique_together, *(c.fields for c in opts.total_unique_constraints)]
    return field.unique or field in opts.pk_fields or any(field.name in k for k in keys)


class KeyMap:
    """Finds the new keys of one table's rows, before its change or after."""

    def __init__(self, table: TableChange, is_changed: bool) -> None:
        self.table = table
        self.is_changed = is_changed
        self.model = table.new if is_changed else table.old
        own = [field.attname for field in self.model._meta.pk_fields]
        if is_changed:
            paths = get_paths(table.plan.reversed().get_table(table.new))
            self.old_paths, self.new_paths = paths or [], own
        else:
            self.old_paths, self.new_paths = own, get_paths(table) or []

    def get_rows(self) -> QuerySet:
        return QuerySet(self.model, using=self.table.plan.connection.alias).order_by()

    def find_stray(self, object_ids: Iterable[object]) -> object | None:
        """
        Before the change, return an object ID that leads to no row, and that
        may lead to one afterward.
        """
        opts = self.table.new._meta
        keys = {text: key for text in object_ids if (key := read_key(opts.pk, text))}
        live = self.translate(keys)
        sources = [self.table.get_source(field) for field in opts.pk_fields]
        for text, key in keys.items():
            if text in live:
                continue
            if self.new_paths:
                if self.get_rows().filter(**dict(zip(self.new_paths, key))).exists():
                    return text
            elif all(
                member in range(self.get_rows().count() + 1)
                for member, source in zip(key, sources)
                if source.numbers_rows
            ):
                return text
        return None

    def translate(self, object_ids: Iterable[object]) -> dict[object, str]:
        """Leave out the object IDs that lead to no row."""
        old_pk = self.table.old._meta.pk
        keys = {text: key for text in object_ids if (key := read_key(old_pk, text))}
        rows = self.get_rows()
        width = len(self.old_paths)
        if self.is_changed or width == 1:
            members = zip(self.old_paths, zip(*keys.values()))
            rows = rows.filter(
                **{f"{path}__in": set(values) for path, values in members}
            )
        else:
            rows = rows.filter(pk__in=keys.values())
        paths = (*self.old_paths, *self.new_paths)
        found = {
            row[:width]: (
                str(row[width]) if len(row) == width + 1 else write_text(row[width:])
            )
            for row in (rows.values_list(*paths) if keys else ())
        }
        return {text: found[key] for text, key in keys.items() if key in found}


class GenericReferences:
    """The generic references to the tables whose keys a plan changes."""

    def __init__(
        self,
        plan: Plan,
        listed: Iterable[Sequence[str]],
        labels: Iterable[str] | None = None,
    ) -> None:
        """With labels, only those of the plan's models are considered."""
        self.plan = plan
        self.listed = [GenericReference(*item) for item in listed]
        tables = (
            plan.changed
            if labels is None
            else filter(None, map(plan.tables.get, labels))
        )
        self.tables = [t for t in tables if self.listed and has_new_key(t)]

    def get_rows(
        self, table: TableChange, apps: Apps
    ) -> Iterator[tuple[Field, QuerySet]]:
        """Yield each object ID field, with its rows that refer to table."""
        content_types = [
            {"app_label": model._meta.app_label, "model": model._meta.model_name}
            for model in self.plan.new_apps.get_models()
            if model._meta.concrete_model is table.new
        ]
        for label, type_name, id_name in self.listed:
            try:
                model = apps.get_model(label)
            except LookupError:
                continue
            if self.plan.is_absent(model) or not self.plan.catalog.locate(
                model._meta.db_table
            ):
                continue
            conditions = [
                Q(**{f"{type_name}__{name}": value for name, value in lookups.items()})
                for lookups in content_types
            ]
            rows = QuerySet(model, using=self.plan.connection.alias)
            yield model._meta.get_field(id_name), rows.filter(
                Q.create(conditions, Q.OR)
            )

    def get_batches(
        self, field: Field, rows: QuerySet
    ) -> Iterator[list[tuple[object, object]]]:
        rows = rows.order_by("pk").values_list("pk", field.attname)
        if field in rows.model._meta.pk_fields:
            # A row that has been rewritten could come up again.
            yield from map(list, batched(rows, BATCH_SIZE))
            return
        batch = list(rows[:BATCH_SIZE])
        while batch:
            yield batch
            batch = list(rows.filter(pk__gt=batch[-1][0])[:BATCH_SIZE])

    def get_obstacles(self, is_changed: bool = False) -> Iterator[str]:
        apps = self.plan.new_apps if is_changed else self.plan.old_apps
        for table in self.tables:
            keys = KeyMap(table, is_changed or not get_paths(table))
            for field, rows in self.get_rows(table, apps):
                name = field.model._meta.db_table
                if self.plan.catalog.hides_rows(self.plan.catalog.locate(name)):
                    yield f"{name}: row-level security may hide generic references."
                elif problem := self.get_problem(keys, field, rows, is_changed):
                    yield (
                        f"{name}: the references to {table.table} in {field.column} "
                        f"can't follow, as {problem}. Change that, or take them out "
                        "of generic_references."
                    )

    def get_problem(
        self, keys: KeyMap, field: Field, rows: QuerySet, is_changed: bool
    ) -> str | None:
        if not rows.exists():
            return None
        if not keys.old_paths:
            return "the old key is dropped and the new one is yet to be numbered"
        # When looking ahead, an earlier operation may have yet to alter it.
        opts = self.plan.new_apps.get_model(field.model._meta.label)._meta
        final = opts.get_field(field.name)
        if not isinstance(final, (CharField, TextField)):
            return "it isn't text"
        limit = final.max_length if isinstance(final, CharField) else None
        is_unique = is_in_unique_key(field) and type(field) is type(final)
        for batch in self.get_batches(field, rows):
            object_ids = [object_id for _, object_id in batch]
            if not is_changed:
                if stray := KeyMap(keys.table, False).find_stray(object_ids):
                    return f"{stray!r} leads to no row, and would lead to another's"
            if keys.is_changed != is_changed:
                continue
            texts = [
                new for old, new in keys.translate(object_ids).items() if new != old
            ]
            for text in texts:
                if limit and len(text) > limit:
                    return f"{text!r} has more than {limit} characters"
            if is_unique and not is_changed:
                taken = rows.filter(**{f"{field.attname}__in": texts})
                for text in taken.values_list(field.attname, flat=True)[:1]:
                    return f"it's in a unique key, and {text!r} is both old and new"
        return None

    def rewrite(self, tables: Collection[TableChange], is_changed: bool) -> None:
        """is_changed tells which of the plan's models the database has."""
        apps = self.plan.new_apps if is_changed else self.plan.old_apps
        for table in tables:
            keys = KeyMap(table, is_changed)
            for field, rows in self.get_rows(table, apps):
                for batch in self.get_batches(field, rows):
                    self.rewrite_batch(keys, field, rows, batch)

    def rewrite_batch(
        self,
        keys: KeyMap,
        field: Field,
        rows: QuerySet,
        batch: list[tuple[object, object]],
    ) -> None:
        texts = keys.translate(object_id for _, object_id in batch)
        changed = {pk: text for pk, text in batch if text in texts}
        # A row that was repointed since it was read stays as it is.
        cases = [
            When(Q(pk=pk, **{field.attname: text}), then=Value(texts[text], field))
            for pk, text in changed.items()
        ]
        if cases:
            value = Case(*cases, default=field.attname, output_field=field)
            QuerySet(rows.model, using=rows.db).filter(pk__in=changed).update(
                **{field.attname: value}
            )

    def describe(self) -> str:
        """Return a comment for sqlmigrate."""
        names = ", ".join(f"{label}.{name}" for label, _, name in self.listed)
        return f"-- Python rewrites the generic references in {names}."

    def rewrite_before(self) -> None:
        self.rewrite(
            [table for table in self.tables if get_paths(table)], is_changed=False
        )

    def rewrite_after(self) -> None:
        """Rewrite the references to keys that the change has numbered."""
        self.rewrite(
            [table for table in self.tables if not get_paths(table)], is_changed=True
        )
