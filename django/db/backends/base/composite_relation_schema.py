"""The columns and the constraint of a foreign key with several columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.backends.base.composite_schema import CompositeSchemaMixin, get_columns
from django.db.backends.ddl_references import Columns, ForeignKeyName, Statement, Table
from django.db.backends.utils import split_identifier
from django.db.models import NOT_PROVIDED
from django.db.models.fields.composite_relation_checks import (
    get_fields_set_on_delete,
    get_unique_keys,
)


class CompositeForeignKeyStatement(Statement):
    """
    When deferred, it runs last: the key that it refers to may be deferred too.
    """


def get_constraint_columns(relation: Any) -> tuple[list[str], list[str]]:
    """
    Return both sides' columns in the order of the target's index, as MySQL
    needs.
    """
    members = dict(relation.reverse_related_fields)
    keys = get_unique_keys(relation.target_field.model._meta)
    exact = [key for key in keys if set(key) == set(members)]
    targets = list(members) if list(members) in exact or not exact else exact[0]
    return [members[f].column for f in targets], [f.column for f in targets]


@contextmanager
def defaults_on_members(relation: Any) -> Iterator[None]:
    """
    Lend the relation's default to its auxiliary fields, to fill existing rows.
    """
    if relation.has_default():
        default = relation.to_python(relation.get_default())
        for field, value in zip(
            relation.fields, relation.resolve_concrete_values(default)
        ):
            if field in relation.auxiliary_fields:
                field.default = value
    try:
        yield
    finally:
        for field in relation.auxiliary_fields:
            field.default = NOT_PROVIDED


class CompositeRelationSchemaMixin(CompositeSchemaMixin):
    """
    The part of BaseDatabaseSchemaEditor that handles composite foreign keys.
    """

    def _has_composite_fk(self: Any, field: Any) -> bool:
        return bool(
            field.is_composite
            and field.is_relation
            and field.db_constraint
            and self.connection.features.supports_foreign_keys
        )

    def _create_composite_fk_sql(self: Any, model: Any, field: Any) -> Any:
        table = model._meta.db_table
        to_table = field.target_field.model._meta.db_table
        columns, to_columns = get_constraint_columns(field)
        on_delete = self._create_on_delete_sql(model, field)
        changed = get_fields_set_on_delete(field)
        if changed and len(changed) < len(columns):
            names = Columns(table, [f.column for f in changed], self.quote_name)
            on_delete = Statement(f"{on_delete} (%(columns)s)", columns=names)
        return CompositeForeignKeyStatement(
            self.sql_create_fk
            or f"FOREIGN KEY (%(column)s) {self.sql_create_inline_fk}",
            table=Table(table, self.quote_name),
            name=ForeignKeyName(
                table,
                columns[:],
                split_identifier(to_table)[1],
                to_columns[:],
                "%(to_table)s.%(to_column)s",
                lambda table, columns, target: self._composite_name(
                    table, columns, "_fk", target
                ),
            ),
            column=Columns(table, columns, self.quote_name),
            to_table=Table(to_table, self.quote_name),
            to_column=Columns(to_table, to_columns, self.quote_name),
            deferrable=self.connection.ops.deferrable_sql(),
            on_delete_db=on_delete,
        )

    def _composite_fks_sql(self: Any, model: Any) -> list[Any]:
        """
        Return the constraints for CREATE TABLE, and defer those that can wait.
        """
        statements = [
            self._create_composite_fk_sql(model, field)
            for field in model._meta.local_fields
            if self._has_composite_fk(field)
        ]
        if not self.sql_create_fk:
            return statements
        self.deferred_sql.extend(statements)
        return []

    def _delete_composite_fk(self: Any, model: Any, field: Any) -> None:
        if not self._has_composite_fk(field):
            return
        statement = self._create_composite_fk_sql(model, field)
        if self._cancel_deferred(statement):
            return
        expected = str(statement.parts["name"])
        columns = statement.parts["column"].columns
        names = self._constraint_names(model, columns, foreign_key=True)
        # Several relations may use the same columns, and a rename outdates
        # names.
        if named := [name for name in names if self.quote_name(name) == expected]:
            names = named
        elif len(names) > 1:
            names = self._constraints_to(
                model, names, statement.parts["to_table"].table
            )
        for name in names[:1]:
            self.execute(self._delete_fk_sql(model, name))
            # MySQL makes an index of that name when the columns have none.
            if name in self._constraint_names(model, columns, index=True):
                self._delete_implicit_fk_index(model, field, name)

    def _constraints_to(
        self: Any, model: Any, names: list[str], table: str
    ) -> list[str]:
        introspection = self.connection.introspection
        with self.connection.cursor() as cursor:
            found = introspection.get_constraints(cursor, model._meta.db_table)
        table = introspection.identifier_converter(table)
        return [name for name in names if found[name]["foreign_key"][0] == table]

    def _delete_implicit_fk_index(self, model: Any, field: Any, name: str) -> None:
        pass

    def _add_composite_field(self: Any, model: Any, field: Any) -> None:
        if field.is_relation:
            with defaults_on_members(field):
                for member in field.auxiliary_fields:
                    self.add_field(model, member)
        self._add_composite_constraints(model, field)

    def _add_composite_constraints(self: Any, model: Any, field: Any) -> None:
        super()._add_composite_field(model, field)
        if self._has_composite_fk(field):
            self.deferred_sql.append(self._create_composite_fk_sql(model, field))

    def _remove_composite_field(self: Any, model: Any, field: Any) -> None:
        self._remove_composite_constraints(model, field)
        for member in field.auxiliary_fields if field.is_relation else ():
            self.remove_field(model, member)

    def _remove_composite_constraints(self: Any, model: Any, field: Any) -> None:
        self._delete_composite_fk(model, field)
        super()._remove_composite_field(model, field)

    def _describe_composite_relation(self: Any, field: Any) -> tuple[Any, ...]:
        """Return all that the schema knows of a relation."""
        return (
            get_columns(field),
            [
                (f.null, f.db_comment, f.db_parameters(self.connection))
                for f in field.auxiliary_fields
            ],
            field.unique,
            field.db_index,
            field.db_constraint,
            field.target_field.model._meta.db_table,
            get_columns(field.target_field),
            self._create_on_delete_sql(field.model, field),
        )

    def _alter_composite_field(
        self: Any, model: Any, old_field: Any, new_field: Any
    ) -> None:
        fields = (old_field, new_field)
        if not any(field.is_relation for field in fields):
            return super()._alter_composite_field(model, old_field, new_field)
        old_shape, new_shape = (
            f.is_relation
            and f.is_composite
            and (f.primary_key, [member in f.auxiliary_fields for member in f.fields])
            for f in fields
        )
        if old_shape != new_shape:
            raise ValueError(
                f"Cannot alter field {old_field} into {new_field} - they don't create "
                "the same columns. Add a new field, copy the values, then remove the "
                "old one."
            )
        old, new = map(self._describe_composite_relation, fields)
        if old != new:
            self._alter_composite_relation(model, old_field, new_field)

    def _alter_composite_relation(
        self: Any, model: Any, old_field: Any, new_field: Any
    ) -> None:
        self._remove_composite_constraints(model, old_field)
        with defaults_on_members(new_field):
            for old, new in zip(old_field.auxiliary_fields, new_field.auxiliary_fields):
                self.alter_field(model, old, new)
        self._add_composite_constraints(new_field.model, new_field)
