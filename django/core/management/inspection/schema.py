from __future__ import annotations

import itertools
import keyword
import re
from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING

from django.core.management.inspection.columns import (
    AUTO_FIELDS,
    FieldSpec,
    as_generated,
    raw_sql,
    read_default,
    refine_type,
)
from django.core.management.inspection.naming import get_telling_name
from django.core.management.inspection.relations import Relation
from django.core.management.inspection.source import CLASSES, IMPORTS
from django.core.management.inspection.tables import Table
from django.db.backends.base.details import Caveat
from django.db.models import Model
from django.db.models.fields.foreign_keys.member_types import type_can_hold

if TYPE_CHECKING:
    from django.core.management.commands.inspectdb import Command
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.base.foreign_keys import ForeignKeyInfo
    from django.db.backends.utils import CursorWrapper


# Attributes that a model can't do without.
RESERVED_NAMES = ("check", "objects", "pk")
# Names that pass the checks, but break the model or the rest of its class.
UNWISE_NAMES = ("django", "insert_only", "models", "refuse_to_write", *dir(Model))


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
        command: Command,
        connection: BaseDatabaseWrapper,
        cursor: CursorWrapper,
        table_names: Iterable[str],
        on_demand: Container[str] = (),
        name_by_column: bool = False,
    ) -> None:
        """on_demand has the tables that get a model if they're referred to."""
        self.name_by_column = name_by_column
        self.table_names = list(table_names)
        self.taken_model_names = {name.lower() for name in (*CLASSES, *IMPORTS)}
        self.command = command
        self.connection = connection
        self.cursor = cursor
        self.tables: dict[str, Table] = {}
        self.errors: dict[str, Exception] = {}
        self.model_names: dict[str, str] = {}
        self.relations: dict[str, list[Relation]] = {}
        # Each column's field name, with the options and notes that it brings.
        self.column_fields: dict[
            str, dict[str, tuple[str, dict[str, str], list[str]]]
        ] = {}

        inspected = []
        for name in self.table_names:
            if table := self._load(name):
                inspected.append(table)
                for target in (key.to_table for key in table.foreign_keys):
                    if target in on_demand and target not in self.table_names:
                        self.table_names.append(target)
        # For such tables, the output is what inspectdb has always written.
        self.has_only_plain_keys = all(t.has_only_plain_keys for t in inspected)
        if self.has_only_plain_keys:
            self.taken_model_names.clear()
        for table in inspected:
            self.model_names[table.name] = self._choose_model_name(table.name)
            if self.has_only_plain_keys:
                table.hide_invisible_columns()
            else:
                table.drop_partial_keys()
        for table in inspected:
            self._find_relations(table)
        # Their targets are only needed for their names.
        for table in list(self.tables.values()):
            if table.name not in self.model_names:
                self.model_names[table.name] = self._choose_model_name(table.name)
            self._find_relations(table)
            self._name_fields(table)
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
        return self.tables.get(name)

    def _choose_model_name(self, table_name: str) -> str:
        name = self.command.normalize_table_name(table_name)
        if not name.isidentifier() or keyword.iskeyword(name):
            name = f"Table{name}"
        free = first_free(self.taken_model_names, name.lower())
        self.taken_model_names.add(free)
        return name + free.removeprefix(name.lower())

    def _why_no_field(self, table: Table, constraint: ForeignKeyInfo) -> str | None:
        target = self._load(constraint.to_table)
        key = target and target.find_key(constraint.to_columns)
        if not (key and len(key) == len(set(constraint.columns))):
            return f"it doesn't refer to a unique key of {constraint.to_table!r}"
        if (
            len(key) == 1
            and not self.has_only_plain_keys
            and table.is_generated(*constraint.columns)
        ):
            return "its column is generated"
        return None

    def _find_relations(self, table: Table) -> None:
        if table.name in self.relations:
            return
        found = {}
        reasons = {
            columns: caveat.value
            for columns, caveat in table.caveats.items()
            if caveat is not Caveat.NOT_ENFORCED and not self.has_only_plain_keys
        }
        for constraint in table.foreign_keys:
            # get_relations() leaves out those between schemas.
            is_new = constraint.columns[0] not in table.relations
            if constraint.columns in reasons or (is_new and self.has_only_plain_keys):
                continue
            if reason := self._why_no_field(table, constraint):
                reasons[constraint.columns] = reason
                continue
            target = self.tables[constraint.to_table]
            key = target.find_key(constraint.to_columns) or []
            members = dict(zip(constraint.to_columns, constraint.columns))
            relation = Relation(
                table, target, [members[c] for c in key], key, constraint
            )
            if table.caveats.get(constraint.columns) is Caveat.NOT_ENFORCED:
                relation.constraint = constraint._replace(on_update="NO ACTION")
                relation.is_enforced = self.has_only_plain_keys
                relation.notes += ["The constraint is NOT ENFORCED."] * (
                    not relation.is_enforced
                )
            # A column has one field, and a repeated constraint needs no
            # second.
            identity = (target.name, *key) if relation.is_composite else ()
            found[(*relation.columns, *identity)] = relation
        table.notes += [
            f"The foreign key on {list(columns)} has no field, because {reason}."
            for columns, reason in reasons.items()
        ]
        position = list(table.rows).index
        relations = sorted(
            found.values(), key=lambda r: (r.is_composite, [*map(position, r.columns)])
        )
        for relation in relations:
            relation.choose_on_delete(relations, self.connection.features)
        self.relations[table.name] = relations

    def _name_fields(self, table: Table) -> None:
        fields = self.column_fields[table.name] = {}
        taken = [*RESERVED_NAMES, *(() if self.has_only_plain_keys else UNWISE_NAMES)]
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
            name = self._normalize(relation.target.name)
            names = [name, f"{name}_ref"]
            if self.name_by_column and (
                stem := get_telling_name(relation, self.relations[table.name])
            ):
                # "from" and "to" need a noun.
                is_short = keyword.iskeyword(stem) or len(stem) < 3
                stem = self._normalize(f"{stem}_{name}" if is_short else stem)
                self._make_way(relation, stem, taken)
                names = [stem, f"{stem}_{name}"]
            blocked = [name.removesuffix("_pk") for name in taken]
            relation.name = first_free(taken + blocked, *names)
            taken += [relation.name, f"{relation.name}_pk"]

    def _normalize(self, name: str) -> str:
        return str(self.command.normalize_col_name(name, [], False)[0])

    def _make_way(self, relation: Relation, name: str, taken: list[str]) -> None:
        """Rename the member that has the relation's name, if one does."""
        fields = self.column_fields[relation.table.name]
        for column, to_column in zip(relation.columns, relation.to_columns):
            if fields[column][0] == name and not self.get_column_relation(
                relation.table, column
            ):
                new_name = first_free(taken, self._normalize(f"{name}_{to_column}"))
                fields[column] = new_name, {"db_column": column}, []
                taken[taken.index(name)] = new_name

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

    def get_target_options(self, relation: Relation) -> dict[str, object]:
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

    def get_field_type(self, table: Table, column: str) -> FieldSpec:
        """
        Return the type, options and notes of a column that's no relation.
        """
        spec = self._get_declared_type(table, column)
        for relation in self.get_composite_relations(table):
            if column in relation.columns:
                to_column = relation.to_columns[relation.columns.index(column)]
                target = self._get_declared_type(relation.target, to_column)
                if not type_can_hold(
                    spec.type, target.type, target.options.get("decimal_places")
                ):
                    notes = ["This field has the type of the column that it refers to."]
                    spec = FieldSpec(
                        AUTO_FIELDS.get(target.type, target.type), target.options, notes
                    )
                    break
        if spec.type in AUTO_FIELDS or self.has_only_plain_keys:
            return spec
        if table.is_generated(column):
            return as_generated(spec, table.get_details(column))
        return spec._replace(
            options={**spec.options, **self.get_default(table, column, spec.type)}
        )

    def get_default(
        self, table: Table, column: str, field_type: str | None = None
    ) -> dict[str, object]:
        if self.has_only_plain_keys:
            return {}
        field_type = field_type or self._get_declared_type(table, column).type
        return read_default(table.get_details(column).default, field_type)

    def _get_declared_type(self, table: Table, column: str) -> FieldSpec:
        def get_type(name: str) -> FieldSpec:
            row = table.rows[name]
            if table.get_details(name).is_never_numbered:
                row = row._replace(pk=False)
            return FieldSpec(
                *self.command.get_field_type(self.connection, table.name, row)
            )

        spec, details = get_type(column), table.get_details(column)
        if spec.type in AUTO_FIELDS:
            # A model has one auto field, which must be in its primary key.
            autos = (
                name for name in table.primary_key if get_type(name).type in AUTO_FIELDS
            )
            if column != next(autos, None):
                notes = [*spec.notes, "The database generates this column's values."]
                spec = FieldSpec(AUTO_FIELDS[spec.type], spec.options, notes)
                if not (details.default or self.has_only_plain_keys):
                    # MySQL numbers a row that's given NULL.
                    spec.options["db_default"] = raw_sql("NULL")
        if self.has_only_plain_keys:
            return spec
        return refine_type(spec, details, self.connection.introspection)

    def write_preamble(self, lines: list[str]) -> Iterator[str]:
        """Yield the imports and the classes that the models' lines need."""
        if self.has_only_plain_keys:
            return
        code = "\n".join(lines)
        classes = [
            text
            for name, text in CLASSES.items()
            if re.search(rf"[ =]{name}[(.]", code)
        ]
        code = "\n".join([code, *classes])
        for name, line in IMPORTS.items():
            if re.search(rf"[ =.]{name}(\(|\.fields)", code):
                yield line
        for text in classes:
            yield from ("", "", *text.splitlines())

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
