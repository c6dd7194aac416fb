from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db import router
from django.db.models import AutoField, ForeignKey
from django.db.models.fields.foreign_keys.checks import get_unique_keys
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.apps.registry import Apps
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field, Model


class UnknownSource(ValueError):
    """Nothing in the old tables gives the values of a new column."""

    def __init__(self, message: str, field: Field) -> None:
        super().__init__(message)
        self.field = field


class AbsentTable(Exception):
    """A router keeps a table in another database."""


class Source(NamedTuple):
    """
    A column's values: those of an old field, at the end of old relations.
    """

    path: tuple[ForeignKey, ...]
    field: Field
    # The field is a new auto field instead, which numbers the rows.
    is_generated: bool = False

    @property
    def is_local(self) -> bool:
        return not self.path and not self.is_generated

    @property
    def numbers_rows(self) -> bool:
        return not self.path and self.is_generated


def get_relations(model: type[Model]) -> list[ForeignKey]:
    return [f for f in model._meta.local_fields if isinstance(f, ForeignKey)]


def get_target(relation: ForeignKey) -> type[Model]:
    return relation.foreign_related_fields[0].model._meta.concrete_model


def get_column_names(fields: Iterable[Field]) -> list[str]:
    return [field.column for field in fields]


def describe_column(field: Field, connection: BaseDatabaseWrapper) -> tuple[Any, ...]:
    parameters = field.db_parameters(connection)
    return (
        field.column,
        parameters["type"],
        parameters.get("collation"),
        parameters["check"],
        field.null,
        field.db_default,
        field.db_comment,
    )


def describe_relation(
    relation: ForeignKey, connection: BaseDatabaseWrapper
) -> tuple[Any, ...]:
    return (
        get_target(relation)._meta.db_table,
        [
            [describe_column(field, connection) for field in pair]
            for pair in relation.related_fields
        ],
        relation.db_constraint,
        getattr(relation.remote_field.on_delete, "operation", None),
    )


def describe_table(
    model: type[Model], connection: BaseDatabaseWrapper
) -> tuple[Any, ...]:
    opts = model._meta
    return (
        {f.column: describe_column(f, connection) for f in opts.local_concrete_fields},
        get_column_names(opts.pk_fields),
        {f.name: (f.unique, f.db_index) for f in opts.local_fields if f is not opts.pk},
        {f.name: describe_relation(f, connection) for f in get_relations(model)},
    )


class TableChange:
    """One table, as its old and its new model describe it."""

    def __init__(self, plan: "Plan", old: type[Model], new: type[Model]) -> None:
        self.plan = plan
        self.old = old
        self.new = new
        self.table = old._meta.db_table
        renames = plan.renamed_fields.get(new._meta.label_lower, {})
        self.old_fields = {
            renames.get(f.name, f.name): f for f in old._meta.local_fields
        }

    @cached_property
    def is_changed(self) -> bool:
        old, new = (
            describe_table(model, self.plan.connection)
            for model in (self.old, self.new)
        )
        return old != new or bool(self.filled or self.regenerated)

    def get_old_relation(self, relation: ForeignKey) -> Any:
        """Return the relation that led to the same rows before, or None."""
        old = self.old_fields.get(relation.name)
        if not isinstance(old, ForeignKey):
            return None
        is_same = get_target(old)._meta.label == get_target(relation)._meta.label
        return old if is_same else None

    def check_names(self) -> None:
        """Refuse a relation and a field that would be confused."""
        for relation in get_relations(self.new):
            old = self.get_old_relation(relation)
            if old is None or old.concrete == relation.concrete:
                continue
            single = old if old.concrete else relation
            if any(f.name == single.attname for f in single.model._meta.local_fields):
                raise ValueError(
                    f"Cannot change the columns of {relation} while the model has a "
                    f"field named {single.attname!r}, which it needs for itself when "
                    "it has one column. Add or remove that field in a migration of "
                    "its own, at a time when the relation is composite."
                )

    def get_source(self, field: Field) -> Source:
        for relation in get_relations(self.new):
            old = self.get_old_relation(relation)
            if field in relation._owned_fields:
                if old:
                    return self.follow(relation, field)
                if field is not relation:
                    return self.get_source_by_position(relation, field)
            elif old and field.name == old.attname and field in relation._member_fields:
                # It's declared in place of the relation's only column.
                return self.follow(relation, field)
        old = self.old_fields.get(field.name)
        if old is not None and old.concrete:
            return Source((), old)
        if isinstance(field, AutoField):
            return Source((), field, is_generated=True)
        raise UnknownSource(
            f"Cannot find values for {field}. Add the field first.", field
        )

    def get_source_by_position(self, relation: ForeignKey, field: Field) -> Source:
        """
        A relation that gets another target keeps its values, as one column
        does.
        """
        old = self.old_fields.get(relation.name)
        old_fields = old._column_fields if old else ()
        if len(old_fields) != len(relation._column_fields):
            raise UnknownSource(
                f"Cannot alter field {old} into {relation} - they don't create the "
                "same columns. Add a new field, copy the values, then remove the "
                "old one.",
                relation,
            )
        return Source((), old_fields[relation._column_fields.index(field)])

    def follow(self, relation: ForeignKey, member: Field) -> Source:
        """
        Return the value that member needs to point at the same row as before.
        """
        old = self.get_old_relation(relation)
        target = self.plan.tables[get_target(relation)._meta.label]
        sources = {
            local: target.get_source(foreign)
            for local, foreign in relation.related_fields
        }
        source = sources[member]
        old_members = {Source((), f): local for local, f in old.related_fields}
        if local := old_members.get(source):
            # A copy would leave a value where another member made it null.
            may_outlive = any(
                f.null
                and f is not local
                and not (f._is_auxiliary and local._is_auxiliary)
                for f in old._column_fields
            )
            is_untouched = local.name == member.name and (
                old_members.keys() == set(sources.values())
            )
            if is_untouched or not may_outlive:
                return Source((), local)
        return source._replace(path=(old, *source.path))

    @cached_property
    def sources(self) -> dict[Any, Source]:
        fields = self.new._meta.local_concrete_fields
        return {field: self.get_source(field) for field in fields}

    @cached_property
    def kept(self) -> dict[Any, Any]:
        """
        Map each new field whose column stays, perhaps renamed, to its old one.
        """
        local = {
            field: source.field
            for field, source in self.sources.items()
            if source.is_local and field not in self.regenerated
        }
        kept = {new: old for new, old in local.items() if new.column == old.column}
        if not self.plan.renames_columns:
            return kept
        old_columns = get_column_names(self.old._meta.local_concrete_fields)
        for new, old in local.items():
            if new.column not in old_columns and old not in kept.values():
                kept[new] = old
        return kept

    @cached_property
    def filled(self) -> dict[Any, Source]:
        return {
            field: source
            for field, source in self.sources.items()
            if field not in self.kept and field not in self.regenerated
        }

    @cached_property
    def regenerated(self) -> dict[Field, Field]:
        """
        Map each generated field whose SQL changes, as it does when it names a
        relation, to its old one. Their columns are made anew.
        """
        opts, connection = self.new._meta, self.plan.connection
        members = {
            m for f in (opts.pk, *get_relations(self.new)) for m in f._column_fields
        }
        return {
            field: old
            for field in opts.local_concrete_fields
            if field.generated
            and field not in members
            and (old := self.old_fields.get(field.name))
            and old.generated
            and old.generated_sql(connection) != field.generated_sql(connection)
        }

    @cached_property
    def altered(self) -> dict[Field, Field]:
        """The kept fields whose columns change in more than their names."""
        connection = self.plan.connection
        return {
            new: old
            for new, old in self.kept.items()
            if isinstance(new, AutoField) != isinstance(old, AutoField)
            or describe_column(new, connection)[1:]
            != describe_column(old, connection)[1:]
        }

    @cached_property
    def retyped(self) -> dict[Field, Field]:
        connection = self.plan.connection
        return {
            new: old
            for new, old in self.altered.items()
            if describe_column(new, connection)[1:3]
            != describe_column(old, connection)[1:3]
        }

    def stays_unique(self, old_fields: Iterable[Field]) -> bool:
        """Whether the new model has a unique key of exactly these columns."""
        opts = self.new._meta
        keys = [*get_unique_keys(opts), *([f] for f in self.kept if f.unique)]
        return any({*map(self.kept.get, key)} == set(old_fields) for key in keys)

    @cached_property
    def dropped(self) -> list[Any]:
        kept = set(self.kept.values())
        return [f for f in self.old._meta.local_concrete_fields if f not in kept]

    @cached_property
    def is_key_changed(self) -> bool:
        kept = [self.kept.get(field) for field in self.new._meta.pk_fields]
        return kept != list(self.old._meta.pk_fields)

    def is_relation_changed(self, relation: ForeignKey) -> bool:
        old = self.get_old_relation(relation)
        connection = self.plan.connection
        return (
            old is None
            or describe_relation(old, connection)
            != describe_relation(relation, connection)
            or any(self.get_source(f).path for f in relation._column_fields)
        )


class Plan:
    """The tables that two registries of models have in common."""

    def __init__(
        self,
        connection: BaseDatabaseWrapper,
        old_apps: Apps,
        new_apps: Apps,
        renamed_fields: Mapping[str, Mapping[str, str]] | None = None,
        renames_columns: bool = True,
    ) -> None:
        """
        renamed_fields maps a model's label to its fields' old and new names.
        Without renames_columns, a column is copied to its new name instead.
        """
        self.connection = connection
        self.catalog = connection.introspection.get_catalog()
        self.old_apps = old_apps
        self.new_apps = new_apps
        self.renamed_fields = renamed_fields or {}
        self.renames_columns = renames_columns
        old_models = {
            model._meta.label: model
            for model in old_apps.get_models(include_auto_created=True)
        }
        self.tables = {
            new._meta.label: TableChange(self, old_models[new._meta.label], new)
            for new in new_apps.get_models(include_auto_created=True)
            if new._meta.label in old_models and not new._meta.proxy
        }
        self.allowed = [
            self.tables[label]
            for label in sorted(self.tables)
            if self.is_allowed(self.tables[label].new)
        ]

    def is_allowed(self, model: type[Model]) -> bool:
        """Whether migrations change the model's table in this database."""
        return bool(
            model._meta.can_migrate(self.connection)
            and router.allow_migrate_model(self.connection.alias, model)
        )

    @cached_property
    def old_models(self) -> list[type[Model]]:
        models = self.old_apps.get_models(include_auto_created=True)
        return list(filter(self.is_allowed, models))

    def get_table(self, model: type[Model]) -> TableChange:
        return self.tables[model._meta.concrete_model._meta.label]

    def is_absent(self, model: type[Model]) -> bool:
        is_routed_here = router.allow_migrate_model(self.connection.alias, model)
        return not is_routed_here and not self.catalog.locate(model._meta.db_table)

    def can_reach(self, source: Source) -> bool:
        return not any(self.is_absent(get_target(step)) for step in source.path)

    def check(self) -> None:
        """Raise ValueError unless each new column's values can be found."""
        for table in self.changed:
            table.check_names()
            table.sources

    def reversed(self) -> Plan:
        return Plan(
            self.connection, self.new_apps, self.old_apps, None, self.renames_columns
        )

    @cached_property
    def changed(self) -> list[TableChange]:
        return [table for table in self.allowed if table.is_changed]
