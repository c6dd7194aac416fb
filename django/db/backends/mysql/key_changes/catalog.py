import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from django.db.backends.base.key_changes import catalog
from django.db.backends.base.key_changes.catalog import (
    Column,
    Entry,
    Hook,
    Kind,
    Reference,
    get_named_columns,
)
from django.utils.functional import cached_property


def join_names(database: str, table: str) -> str:
    return f"`{database}`.`{table}`"


def split_names(table: str) -> list[str]:
    return table.strip("`").split("`.`")


class Catalog(catalog.Catalog):
    """information_schema only shows the tables that the account may use."""

    @cached_property
    def database(self) -> str:
        return str(self.query("SELECT DATABASE()")[0][0])

    def fold(self, name: str) -> str:
        return name.lower()

    def locate(self, db_table: str) -> str | None:
        rows = self.query(
            "SELECT table_schema, table_name FROM information_schema.tables "
            "WHERE table_schema = %s AND table_name = %s",
            [self.database, *split_names(db_table)][-2:],
        )
        return join_names(*rows[0]) if rows else None

    def get_options(self, table: str) -> dict[str, str]:
        names = ["table_type", "engine", "row_format", "table_collation"]
        rows = self.query(
            f"SELECT {', '.join(names)} FROM information_schema.tables "
            "WHERE table_schema = %s AND table_name = %s",
            split_names(table),
        )
        return dict(zip(names, rows[0]))

    def get_character_size(self, collation: str) -> int:
        rows = self.query(
            "SELECT maxlen FROM information_schema.character_sets "
            "WHERE character_set_name = %s",
            [collation.partition("_")[0]],
        )
        return int(rows[0][0]) if rows else 4

    def get_columns(self, table: str) -> dict[str, Column]:
        rows = self.query(
            """
            SELECT column_name, column_type, collation_name, column_default, extra
            FROM information_schema.columns
            WHERE table_schema = %s AND table_name = %s
            ORDER BY ordinal_position
            """,
            split_names(table),
        )
        return {
            self.fold(name): Column(
                db_type.decode() if isinstance(db_type, bytes) else db_type,
                collation,
                None if default == "NULL" else default,
                "on update" in extra.lower(),
            )
            for name, db_type, collation, default, extra in rows
        }

    def get_entries(self, table: str) -> Iterator[Entry]:
        database, name = split_names(table)
        columns = frozenset(self.get_columns(table))
        yield from self.get_indexes(table, columns)
        # MySQL's check_constraints doesn't have the table.
        same_table = (
            "AND c.table_name = t.table_name" * self.connection.mysql_is_mariadb
        )
        queries = {
            Kind.CHECK: f"""
                SELECT c.constraint_name, c.check_clause
                FROM information_schema.check_constraints c
                JOIN information_schema.table_constraints t
                    ON c.constraint_name = t.constraint_name {same_table}
                WHERE c.constraint_schema = %(database)s
                    AND t.table_schema = %(database)s AND t.table_name = %(table)s
                    AND t.constraint_type = 'CHECK'
            """,
            Kind.GENERATED: """
                SELECT column_name, generation_expression
                FROM information_schema.columns
                WHERE table_schema = %(database)s AND table_name = %(table)s
                    AND generation_expression != ''
            """,
            Kind.TRIGGER: """
                SELECT trigger_name, action_statement FROM information_schema.triggers
                WHERE event_object_schema = %(database)s
                    AND event_object_table = %(table)s
            """,
            Kind.VIEW: """
                SELECT table_name, view_definition FROM information_schema.views
                WHERE table_schema != 'sys'
                    AND LOCATE(%(qualified)s, view_definition)
            """,
        }
        params = {"database": database, "table": name, "qualified": table}
        for kind, query in queries.items():
            with self.connection.cursor() as cursor:
                cursor.execute(query, params)
                rows = cursor.fetchall()
            for entry_name, sql in rows:
                sql = sql.decode() if isinstance(sql, bytes) else sql
                named = get_named_columns(sql, name, is_own=kind != Kind.VIEW)
                yield Entry(kind, entry_name, uses=columns & named)

    def get_indexes(self, table: str, columns: frozenset[str]) -> Iterator[Entry]:
        expression = "NULL" if self.connection.mysql_is_mariadb else "expression"
        rows = self.query(
            f"""
            SELECT
                index_name,
                non_unique,
                LOWER(column_name),
                {expression},
                sub_part IS NULL AND index_type = 'BTREE' AND collation = 'A'
            FROM information_schema.statistics
            WHERE table_schema = %s AND table_name = %s
            ORDER BY index_name, seq_in_index
            """,
            split_names(table),
        )
        for (name, non_unique), group in groupby(rows, itemgetter(0, 1)):
            *_, names, expressions, flags = zip(*group)
            key = tuple(filter(None, names))
            named = get_named_columns(
                " ".join(map(str, expressions)), table, is_own=True
            )
            kind = Kind.INDEX if int(non_unique) else Kind.UNIQUE
            yield Entry(
                Kind.PRIMARY_KEY if name == "PRIMARY" else kind,
                name,
                key,
                columns & named | frozenset(key),
                all(flags) and all(names),
            )

    def get_references(self, prefix: str, table: str) -> Iterator[Reference]:
        pairs = defaultdict(list)
        for *key, column, to_column in self.query(
            f"""
            SELECT
                constraint_name,
                table_schema,
                table_name,
                referenced_table_schema,
                referenced_table_name,
                LOWER(column_name),
                LOWER(referenced_column_name)
            FROM information_schema.key_column_usage
            WHERE {prefix}table_schema = %s AND {prefix}table_name = %s
                AND referenced_table_name IS NOT NULL
            ORDER BY table_schema, constraint_name, ordinal_position
            """,
            split_names(table),
        ):
            pairs[tuple(key)].append((column, to_column))
        for (name, *names), found in pairs.items():
            columns, to_columns = zip(*found)
            yield Reference(
                name,
                join_names(*names[:2]),
                columns,
                join_names(*names[2:]),
                to_columns,
            )

    def get_foreign_keys(self, table: str) -> Iterator[Reference]:
        rules = {
            name: {"on_delete": on_delete, "on_update": on_update}
            for name, on_delete, on_update in self.query(
                """
                SELECT constraint_name, delete_rule, update_rule
                FROM information_schema.referential_constraints
                WHERE constraint_schema = %s AND table_name = %s
                """,
                split_names(table),
            )
        }
        for reference in self.get_references("", table):
            yield reference._replace(**rules.get(reference.name, {}))

    def get_referrers(self, table: str) -> Iterator[Reference]:
        return self.get_references("referenced_", table)

    def get_update_hooks(self, table: str) -> list[Hook]:
        rows = self.query(
            """
            SELECT trigger_name FROM information_schema.triggers
            WHERE event_object_schema = %s AND event_object_table = %s
                AND event_manipulation = 'UPDATE'
            """,
            split_names(table),
        )
        return [Hook(Kind.TRIGGER, name, table) for (name,) in rows]

    def describe(self, table: str) -> str:
        definition = self.query(f"SHOW CREATE TABLE {table}")[0][1]
        return re.sub(r" AUTO_INCREMENT=\d+", "", definition)
