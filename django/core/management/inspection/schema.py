from __future__ import annotations

import itertools
import keyword
from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from django.core.management.inspection.relations import Relation
from django.core.management.inspection.tables import Table
from django.db.models import Model
from django.db.models.fields.foreign_keys.member_types import type_can_hold

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.utils import CursorWrapper

# Attributes that a model can't do without.
RESERVED_NAMES = ("check", "objects", "pk")
AUTO_FIELDS = {
    "AutoField": "IntegerField",
    "BigAutoField": "BigIntegerField",
    "SmallAutoField": "SmallIntegerField",
}


def first_free(taken: Container[str], *names: str) -> str:
    numbered = (f"{names[-1]}{number}" for number in itertools.count(2))
    return next(name for name in itertools.chain(names, numbered) if name not in taken)


class Schema:
    """
    The tables to inspect and those that they refer to, with a name for each
    model, field and reverse accessor that clashes with no other.
    """

    def __init__(
        self,
        command: Any,
        connection: BaseDatabaseWrapper,
        cursor: CursorWrapper,
        table_names: Iterable[str],
    ) -> None:
        self.command = command
        self.connection = connection
        self.cursor = cursor
        self.tables: dict[str, Table] = {}
        self.errors: dict[str, Exception] = {}
        self.model_names: dict[str, str] = {}
        self.relations: dict[str, list[Relation]] = {}
        self.column_fields: dict[str, dict[str, tuple[str, Any, Any]]] = {}

        inspected = [table for name in table_names if (table := self._load(name))]
        for table in inspected:
            self._find_relations(table)
        # Their targets are only needed for their names.
        for table in list(self.tables.values()):
            self._find_relations(table)
            self._name_fields(table)
        self.has_only_plain_keys = all(
            table.has_own_key
            and len(table.primary_key) == 1
            and all(len(key.columns) == 1 for key in table.foreign_keys)
            for table in inspected
        )
        for table in inspected:
            for relation in self.relations[table.name]:
                relation.target.declare_unique(relation.to_columns)
            for key in () if self.has_only_plain_keys else table.unique_keys:
                table.declare_unique(key)
        self._name_reverse_relations(inspected)

    def _load(self, name: str) -> Table | None:
        if name not in self.tables and name not in self.errors:
            try:
                self.tables[name] = Table(
                    self.connection.introspection, self.cursor, name
                )
            except Exception as error:
                self.errors[name] = error
            else:
                self.model_names[name] = self._choose_model_name(name)
        return self.tables.get(name)

    def _choose_model_name(self, table_name: str) -> str:
        name = self.command.normalize_table_name(table_name)
        if not name.isidentifier() or keyword.iskeyword(name):
            name = f"Table{name}"
        taken = {other.lower() for other in self.model_names.values()}
        return name + first_free(taken, name.lower()).removeprefix(name.lower())

    def _find_relations(self, table: Table) -> None:
        if table.name in self.relations:
            return
        found = {}
        for constraint in table.foreign_keys:
            target = self._load(constraint.to_table)
            key = target and target.find_key(constraint.to_columns)
            if not (target and key and len(key) == len(set(constraint.columns))):
                table.notes.append(
                    f"The foreign key on {list(constraint.columns)} has no field, "
                    "because it doesn't refer to a unique key of "
                    f"{constraint.to_table!r}."
                )
                continue
            members = dict(zip(constraint.to_columns, constraint.columns))
            relation = Relation(
                table, target, [members[c] for c in key], key, constraint
            )
            # A column has one field, and a repeated constraint needs no
            # second.
            identity = (target.name, *key) if relation.is_composite else ()
            found[(*relation.columns, *identity)] = relation
        position = list(table.rows).index
        relations = sorted(
            found.values(), key=lambda r: (r.is_composite, [*map(position, r.columns)])
        )
        for relation in relations:
            relation.choose_on_delete(relations, self.connection.features)
        self.relations[table.name] = relations

    def _name_fields(self, table: Table) -> None:
        fields = self.column_fields[table.name] = {}
        taken = list(RESERVED_NAMES)
        if not table.primary_key:
            taken.append("id")
        for column in table.rows:
            relation = self.get_column_relation(table, column)
            # A relation also takes its name with "_id".
            blocked = [name.removesuffix("_id") for name in taken] if relation else []
            fields[column] = self.command.normalize_col_name(
                column, taken + blocked, relation is not None
            )
            taken.append(name := fields[column][0])
            if relation:
                relation.name = name
                taken.append(f"{name}_id")
        for relation in self.get_composite_relations(table):
            name = self.command.normalize_col_name(relation.target.name, [], False)[0]
            blocked = [name.removesuffix("_pk") for name in taken]
            blocked += ["models", *dir(Model)]
            relation.name = first_free(taken + blocked, name, f"{name}_ref")
            taken += [relation.name, f"{relation.name}_pk"]

    def _name_reverse_relations(self, tables: list[Table]) -> None:
        taken = {
            name: {
                *RESERVED_NAMES,
                *(field[0] for field in fields.values()),
                *(relation.name for relation in self.relations[name]),
            }
            for name, fields in self.column_fields.items()
        }
        for table in tables:
            model = self.model_names[table.name].lower()
            seen = set()
            for relation in self.relations[table.name]:
                names = taken[relation.target.name]
                wanted = {model, model if relation.is_one_to_one else f"{model}_set"}
                # Only an accessor can displace an attribute of the model.
                clashes = wanted & names - (
                    set() if relation.is_one_to_one else {*RESERVED_NAMES}
                )
                if relation.target in seen or clashes:
                    relation.related_name = first_free(
                        names, f"{model}_{relation.name}_set"
                    )
                    wanted = {relation.related_name}
                names |= wanted
                seen.add(relation.target)

    def get_column_relation(self, table: Table, column: str) -> Relation | None:
        return next(
            (r for r in self.relations[table.name] if r.columns == [column]), None
        )

    def get_composite_relations(self, table: Table) -> list[Relation]:
        return [r for r in self.relations[table.name] if r.is_composite]

    def get_field_names(self, table: Table, columns: Iterable[str]) -> tuple[str, ...]:
        return tuple(self.column_fields[table.name][column][0] for column in columns)

    def get_target_options(self, relation: Relation) -> dict[str, Any]:
        """Return the to_field of a relation, if it needs one."""
        target = relation.target
        names = self.get_field_names(target, relation.to_columns)
        if self.has_only_plain_keys:
            # Keep what inspectdb has always written for such databases.
            if relation.is_one_to_one:
                return {}
            written = relation.table.relations.get(relation.columns[0], [None])[0]
            attname = (
                self.get_column_relation(target, relation.to_columns[0])
                and f"{names[0]}_id"
            )
            if [written] != target.primary_key and written in (None, names[0], attname):
                return {"to_field": written}
        if relation.to_columns == target.primary_key:
            return {}
        return {"to_field": names if relation.is_composite else names[0]}

    def get_field_type(self, table: Table, column: str) -> tuple[str, Any, list[str]]:
        """
        Return the type, options and notes of a column that's no relation.
        """
        field_type, options, notes = self._get_declared_type(table, column)
        for relation in self.get_composite_relations(table):
            if column in relation.columns:
                to_column = relation.to_columns[relation.columns.index(column)]
                target = self._get_declared_type(relation.target, to_column)
                if not type_can_hold(
                    field_type, target[0], target[1].get("decimal_places")
                ):
                    notes = ["This field has the type of the column that it refers to."]
                    return AUTO_FIELDS.get(target[0], target[0]), target[1], notes
        return field_type, options, notes

    def _get_declared_type(
        self, table: Table, column: str
    ) -> tuple[str, Any, list[str]]:
        def get_type(name: str) -> Any:
            return self.command.get_field_type(
                self.connection, table.name, table.rows[name]
            )

        field_type, options, notes = get_type(column)
        if field_type in AUTO_FIELDS:
            # A model has one auto field, which must be in its primary key.
            autos = (
                name for name in table.primary_key if get_type(name)[0] in AUTO_FIELDS
            )
            if column != next(autos, None):
                notes = [*notes, "The database generates this column's values."]
                field_type = AUTO_FIELDS[field_type]
        return field_type, options, notes

    def get_target_reference(self, relation: Relation, known_models: list[str]) -> str:
        if relation.target is relation.table:
            return "'self'"
        name = self.model_names[relation.target.name]
        return name if name in known_models else repr(name)

    def write_composite_relations(
        self, table: Table, known_models: list[str]
    ) -> Iterator[str]:
        for relation in self.get_composite_relations(table):
            options = {
                "enclosed_fields": self.get_field_names(table, relation.columns),
                **self.command.get_relation_params(self, relation),
            }
            if relation.is_nullable:
                options.update(blank=True, null=True)
            arguments = [
                self.get_target_reference(relation, known_models),
                f"models.{relation.on_delete or 'DO_NOTHING'}",
                *(f"{name}={value!r}" for name, value in options.items()),
            ]
            kind = "OneToOneField" if relation.is_one_to_one else "ForeignKey"
            line = f"    {relation.name} = models.{kind}({', '.join(arguments)})"
            yield "  # ".join([line, *relation.notes])
