import re
from collections.abc import Iterator

from django.db.backends.base.key_changes import catalog
from django.db.backends.base.key_changes.catalog import (
    Column,
    Entry,
    Kind,
    Reference,
    get_named_columns,
)
from django.db.backends.sqlite3.table_sql import split_definition
from django.db.backends.utils import strip_quotes


class Catalog(catalog.Catalog):
    def fold(self, name: str) -> str:
        return str(strip_quotes(name)).lower()

    def locate(self, db_table: str) -> str | None:
        return self.fold(db_table) if self.get_sql(db_table) else None

    def get_sql(self, table: str) -> str:
        rows = self.query(
            "SELECT sql FROM sqlite_master WHERE name = %s COLLATE NOCASE",
            [self.fold(table)],
        )
        return rows[0][0] if rows else ""

    def get_columns(self, table: str) -> dict[str, Column]:
        collations = {
            words[0].strip("\"`[]'").lower(): strip_quotes(following)
            for words in split_definition(self.get_sql(table))[0]
            for word, following in zip(words, words[1:])
            if word.upper() == "COLLATE"
        }
        sql = "SELECT LOWER(name), type, dflt_value FROM pragma_table_xinfo(%s)"
        return {
            name: Column(db_type, collations.get(name), default)
            for name, db_type, default in self.query(sql, [table])
        }

    def get_entries(self, table: str) -> Iterator[Entry]:
        columns = frozenset(self.get_columns(table))
        yield from self.get_indexes(table, columns)
        items, options = split_definition(self.get_sql(table))
        for words in items:
            for index, word in enumerate(words[:-1]):
                name = (
                    strip_quotes(words[index - 1])
                    if words[0].upper() == "CONSTRAINT"
                    else None
                )
                if word.upper() == "CHECK":
                    condition = words[index + 1]
                    uses = columns & get_named_columns(condition, table, is_own=True)
                    yield Entry(Kind.CHECK, name or condition, uses=uses)
                elif word.upper() == "CONFLICT":
                    yield Entry("clause", f"ON CONFLICT {words[index + 1]}")
        if options:
            yield Entry("option", " ".join(options))
        for kind, name, owner, sql in self.query(
            "SELECT type, name, tbl_name, sql FROM sqlite_master "
            "WHERE type IN ('trigger', 'view') ORDER BY rowid"
        ):
            is_own = self.fold(owner) == table
            if named := get_named_columns(sql, table, is_own):
                yield Entry(
                    kind, name, uses=columns & named, definition=sql if is_own else ""
                )

    def get_indexes(self, table: str, columns: frozenset[str]) -> Iterator[Entry]:
        for name, is_unique, origin, is_partial, sql in self.query(
            """
            SELECT idx.name, idx."unique", idx.origin, idx.partial, master.sql
            FROM pragma_index_list(%s) idx
            LEFT JOIN sqlite_master master ON master.name = idx.name
            WHERE idx.origin != 'pk'
            ORDER BY idx.name
            """,
            [table],
        ):
            parts = self.query(
                'SELECT LOWER(name), "desc" FROM pragma_index_xinfo(%s) WHERE key',
                [name],
            )
            key = tuple(column for column, _ in parts if column)
            if origin == "u":
                yield Entry(
                    Kind.UNIQUE, f"({', '.join(key)})", key, frozenset(key), True
                )
                continue
            is_plain = not (
                is_partial
                or re.search(r"(?i)\bCOLLATE\b", sql)
                or any(
                    column is None or is_descending for column, is_descending in parts
                )
            )
            uses = columns & get_named_columns(sql, table)
            kind = Kind.UNIQUE_INDEX if is_unique else Kind.INDEX
            yield Entry(kind, name, key, uses, is_plain, sql)

    def get_constraints(self, table: str) -> dict[str, dict[str, object]]:
        # Foreign keys have no names to look for.
        return {}

    def get_referrers(self, table: str) -> Iterator[Reference]:
        for other, names_columns in self.query(
            """
            SELECT LOWER(master.name), MIN(fk."to" IS NOT NULL)
            FROM sqlite_master master, pragma_foreign_key_list(master.name) fk
            WHERE master.type = 'table' AND fk."table" = %s COLLATE NOCASE
            GROUP BY 1
            """,
            [table],
        ):
            for key in self.get_foreign_keys(other):
                if key.to_table == table:
                    # Without columns, it means whatever the primary key is.
                    yield (
                        key
                        if names_columns
                        else key._replace(rests_on=Kind.PRIMARY_KEY)
                    )
