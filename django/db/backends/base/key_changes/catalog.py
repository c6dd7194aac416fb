"""What a database has on a table, whether or not a model declares it."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlparse import lexer, tokens

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper


class Kind(enum.StrEnum):
    PRIMARY_KEY = "primary key"
    UNIQUE = "unique constraint"
    UNIQUE_INDEX = "unique index"
    INDEX = "index"
    CHECK = "check constraint"
    EXCLUSION = "exclusion constraint"
    GENERATED = "generated column"
    VIEW = "view"
    TRIGGER = "trigger"
    FUNCTION = "function"
    RULE = "rule"
    POLICY = "policy"


class Column(NamedTuple):
    type: str
    collation: str | None = None
    default: str | None = None
    # Whether the database changes it with every update of its row.
    is_touched: bool = False


class Entry(NamedTuple):
    """Something that depends on a table, other than a foreign key."""

    kind: str
    name: str
    # An index's columns, in order.
    columns: tuple[str, ...] = ()
    uses: frozenset[str] = frozenset()
    # An index with nothing to it but its columns.
    is_plain: bool = False
    # The statement that makes it, where that's needed to keep it.
    definition: str = ""
    # The index or constraint that it can't do without.
    rests_on: str | None = None

    @property
    def is_unique(self) -> bool:
        return self.kind in (Kind.UNIQUE, Kind.UNIQUE_INDEX)


class Reference(NamedTuple):
    """A foreign key. Its tables are as Catalog.locate() gives them."""

    name: str
    table: str
    columns: tuple[str, ...]
    to_table: str
    to_columns: tuple[str, ...]
    on_delete: str = "NO ACTION"
    on_update: str = "NO ACTION"
    definition: str = ""
    rests_on: str | None = None

    @property
    def pairs(self) -> frozenset[tuple[str, str]]:
        return frozenset(zip(self.columns, self.to_columns))


class Hook(NamedTuple):
    """A trigger or a rule that any update of a table sets off."""

    kind: Kind
    name: str
    table: str
    is_always_on: bool = False


def get_named_columns(sql: str, table: str, is_own: bool = False) -> frozenset[str]:
    """
    Return, in lower case, the names in sql that may be the table's columns.
    With is_own, sql is part of the table, as a trigger or a check is.
    """
    ignored = (tokens.Whitespace, tokens.Comment, tokens.String.Single)
    words: list[str] = []
    defined = set()
    for kind, word in lexer.tokenize(sql):
        if word.upper() == "AS":
            defined.add(len(words))
        elif not any(kind in other for other in ignored):
            words.append(word.strip('"`[]').lower())
    table = table.lower()
    if not is_own and table not in words:
        return frozenset()
    aliases = {table, *(("new", "old") if is_own else ())}
    aliases.update(alias for name, alias in zip(words, words[1:]) if name == table)
    return frozenset(
        word
        for index, word in enumerate(words)
        if index not in defined
        and (words[index - 1] != "." or words[index - 2] in aliases)
    )


class Catalog:
    """
    This much can be told from any backend's introspection. Column names are as
    fold() gives them.
    """

    def __init__(self, connection: BaseDatabaseWrapper) -> None:
        self.connection = connection
        self.introspection = connection.introspection

    def query(self, sql: str, params: Sequence[object] | None = None) -> list[Any]:
        with self.connection.cursor() as cursor:
            cursor.execute(sql, params)
            return list(cursor.fetchall())

    def fold(self, name: str) -> str:
        return str(self.introspection.identifier_converter(name))

    def fold_all(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(self.fold, names))

    def locate(self, db_table: str) -> str | None:
        """Return the name that the other methods take, if the table exists."""
        name = self.fold(db_table)
        return name if name in self.introspection.table_names() else None

    def get_columns(self, table: str) -> dict[str, Column]:
        with self.connection.cursor() as cursor:
            found = self.introspection.get_table_description(cursor, table)
        return {
            self.fold(info.name): Column(
                str(info.type_code), info.collation, info.default
            )
            for info in found
        }

    def get_constraints(self, table: str) -> dict[str, dict[str, Any]]:
        with self.connection.cursor() as cursor:
            return dict(self.introspection.get_constraints(cursor, table))

    def get_entries(self, table: str) -> Iterator[Entry]:
        kinds = {
            "primary_key": Kind.PRIMARY_KEY,
            "unique": Kind.UNIQUE,
            "check": Kind.CHECK,
            "index": Kind.INDEX,
        }
        for name, info in self.get_constraints(table).items():
            kind = next((kind for flag, kind in kinds.items() if info[flag]), None)
            if kind and not info["foreign_key"]:
                columns = self.fold_all(filter(None, info["columns"]))
                yield Entry(kind, name, columns, frozenset(columns), is_plain=True)

    def get_foreign_keys(self, table: str) -> Iterator[Reference]:
        with self.connection.cursor() as cursor:
            keys = self.introspection.get_foreign_keys(cursor, table)
        names = {
            (frozenset(info["columns"]), info["foreign_key"][0]): name
            for name, info in (self.get_constraints(table) if keys else {}).items()
            if info["foreign_key"]
        }
        for key in keys:
            yield Reference(
                names.get(
                    (frozenset(key.columns), key.to_table), ", ".join(key.columns)
                ),
                table,
                self.fold_all(key.columns),
                self.fold(key.to_table),
                self.fold_all(key.to_columns),
                getattr(key.on_delete, "operation", "NO ACTION"),
                key.on_update,
            )

    def get_referrers(self, table: str) -> Iterator[Reference]:
        for other in self.introspection.table_names():
            for reference in self.get_foreign_keys(self.fold(other)):
                if reference.to_table == table:
                    yield reference

    def get_update_hooks(self, table: str) -> list[Hook]:
        return []

    def hides_rows(self, table: str) -> bool:
        """Whether this connection may see only some of the table's rows."""
        return False

    def describe(self, table: str) -> str:
        """Return text that changes when the table's definition does."""
        entries = [(e.kind, e.name, e.columns) for e in self.get_entries(table)]
        keys = sorted(key[:5] for key in self.get_foreign_keys(table))
        return repr((self.get_columns(table), sorted(entries), keys))
