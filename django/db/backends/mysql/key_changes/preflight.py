from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db.backends.base.composite_relations import get_constraint_columns
from django.db.backends.base.key_changes import preflight
from django.db.backends.base.key_changes.catalog import Column, Kind
from django.db.backends.base.key_changes.plan import get_column_names

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.catalog import Entry, Reference
    from django.db.backends.base.key_changes.inventory import Inventory
    from django.db.backends.base.key_changes.plan import TableChange
    from django.db.models import ForeignKey


# The bytes that a value takes in an index, if that's fixed.
SIZES = {
    "bigint": 8,
    "bool": 1,
    "date": 3,
    "datetime": 8,
    "double": 8,
    "float": 4,
    "int": 4,
    "mediumint": 3,
    "smallint": 2,
    "time": 6,
    "timestamp": 7,
    "tinyint": 1,
    "uuid": 16,
}
INNODB_KEY_SIZE = 3072
# A column's limit in the COMPACT and REDUNDANT row formats.
COMPACT_COLUMN_SIZE = 767
MYISAM_KEY_SIZE = 1000


def get_base_type(column: Column) -> str:
    name = re.split(r"\W", column.type.lower())[0]
    return "int" if name == "integer" else name


def describe_type(column: Column) -> str | None:
    """Return what must be the same at both ends of a foreign key."""
    name = get_base_type(column)
    if name.endswith("int"):
        return name + " unsigned" * ("unsigned" in column.type.lower())
    return column.collation


class Preflight(preflight.Preflight):
    """Nothing can be rolled back, so this also foresees what MySQL refuses."""

    locks = (
        "rebuilt, and closed to writers during each statement",
        "closed to writers while a foreign key is added",
    )
    broken_by_renaming = {Kind.CHECK, Kind.GENERATED, Kind.TRIGGER, Kind.VIEW}

    def check_table(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        yield from super().check_table(table, inventory)
        options = self.catalog.get_options(inventory.table)
        if options["table_type"] == "SYSTEM VERSIONED":
            yield "its history can't follow. Drop its system versioning first."
        for new, old in table.altered.items():
            column = inventory.columns.get(old.column.lower())
            if column and not (old.has_db_default() or new.has_db_default()):
                if column.default is not None or column.is_touched:
                    yield (
                        f"altering {old.column} would lose its DEFAULT or ON UPDATE. "
                        "Declare a db_default first, or remove it."
                    )
        keys = [part.columns for part in self.changer.parts[table.table].fresh]
        keys.append(get_column_names(table.new._meta.pk_fields) * table.is_key_changed)
        for _, _, relation in self.get_rebuilt_relations(table):
            if self.changer.has_foreign_key(relation):
                keys.append(get_constraint_columns(relation)[0])
        for columns in filter(None, keys):
            yield from self.check_size(table, columns, options)

    def check_size(
        self, table: TableChange, columns: list[str], options: dict[str, str]
    ) -> Iterator[str]:
        fields = {f.column: f for f in table.new._meta.local_concrete_fields}
        sizes = [
            self.get_size(self.changer.get_final_column(fields[name]))
            for name in columns
        ]
        size = sum(sizes)
        limit = MYISAM_KEY_SIZE if options["engine"] == "MyISAM" else INNODB_KEY_SIZE
        if size <= limit and options["row_format"] in ("Compact", "Redundant"):
            size, limit = max(sizes), COMPACT_COLUMN_SIZE
        if size > limit:
            yield (
                f"an index on ({', '.join(columns)}) would be over the limit of "
                f"{limit} bytes. Shorten its members first."
            )

    def get_size(self, column: Column) -> float:
        name = get_base_type(column)
        if name.endswith(("blob", "json", "text")):
            return math.inf
        length = int(match[1]) if (match := re.search(r"\((\d+)", column.type)) else 1
        if name.endswith("char"):
            return length * int(self.catalog.get_character_size(column.collation or ""))
        if name in ("decimal", "numeric"):
            return length // 2 + 1
        return SIZES.get(name, length)

    def check_rules(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        yield from super().check_rules(table, inventory)
        for _, _, relation in self.get_rebuilt_relations(table):
            if self.changer.has_foreign_key(relation) and not self.changer.awaits_type(
                relation
            ):
                yield from self.check_types(relation)

    def check_types(self, relation: ForeignKey) -> Iterator[str]:
        for member, target in relation.related_fields:
            columns = map(self.changer.get_final_column, (member, target))
            has, needs = map(describe_type, columns)
            if has and needs and has != needs:
                yield (
                    f"{member.column} would be {has}, and {target}, which it refers "
                    f"to, {needs}. Make the columns and their models agree first."
                )

    def why_foreign_key_lost(
        self, table: TableChange, inventory: Inventory, key: Reference
    ) -> str | None:
        def serves(entry: Entry | None) -> bool:
            return (
                entry is not None and entry.columns[: len(key.columns)] == key.columns
            )

        dropped = self.changer.get_dropped_keys(table)
        entries = (
            inventory.primary_key,
            *inventory.claims.values(),
            *inventory.hand_made,
        )
        if any(map(serves, dropped)) and not any(
            serves(e) for e in entries if e not in dropped
        ):
            return "would be left without an index"
        return super().why_foreign_key_lost(table, inventory, key)
