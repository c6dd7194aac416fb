"""The fastest SQL that we know for each operation, with no objects."""

import json
from collections import defaultdict
from itertools import chain
from typing import Any

from keys.workload import PAGE_LENGTH, Work

COLUMNS = "i.tenant, i.code, i.name, i.quantity"
PART_COLUMNS = "p.item_tenant, p.item_code, p.id, p.number"


def connect(database: dict[str, Any]) -> Any:
    if "sqlite" in database["ENGINE"]:
        import sqlite3

        connection = sqlite3.connect(database["NAME"])
        connection.execute("PRAGMA foreign_keys = ON")
        return connection
    options = {key.lower(): database[key] for key in ("HOST", "PORT", "USER")}
    options["password"] = database["PASSWORD"]
    if "postgresql" in database["ENGINE"]:
        import psycopg

        return psycopg.connect(dbname=database["NAME"], **options)
    import MySQLdb

    return MySQLdb.connect(database=database["NAME"], charset="utf8mb4", **options)


class Contender:
    def __init__(self, database: dict[str, Any]) -> None:
        self.vendor = database["ENGINE"].rpartition(".")[2]
        self.connection = connect(database)
        self.cursor = self.connection.cursor()
        if self.vendor == "sqlite3":
            self.connection.isolation_level = None
        elif self.vendor == "postgresql":
            self.connection.autocommit = True
        else:
            self.connection.autocommit(True)

    def prepare(self, work: Work) -> None:
        self.shape, self.size, self.keys = work.shape, work.size, work.get_keys()
        self.new_rows = work.get_new_rows() if work.operation == "bulk_create" else []
        self.loaded = self.fetch_items() if work.needs_objects else []
        self.searched = work.searched

    def begin(self) -> None:
        self.cursor.execute("BEGIN")

    def roll_back(self) -> None:
        self.cursor.execute("ROLLBACK")

    def adapt(self, sql: str) -> str:
        return sql.replace("%s", "?") if self.vendor == "sqlite3" else sql

    def fetch(self, sql: str, params: Any = ()) -> Any:
        self.cursor.execute(self.adapt(sql), params)
        return self.cursor.fetchall() if self.cursor.description else ()

    def fetch_row(self, sql: str) -> Any:
        return self.fetch(sql)[0]

    def fetch_items(self) -> Any:
        sql = f"SELECT {COLUMNS} FROM {self.shape}_item i WHERE quantity < %s"
        return self.fetch(sql, [self.size])

    def has_key(self, key: str, keys: Any) -> tuple[str, list[Any]]:
        """key starts the names of the two columns."""
        if self.vendor == "sqlite3":
            codes = defaultdict(list)
            for tenant, code in keys:
                codes[tenant].append(code)
            # Unlike a join, this visits the rows in the index's order.
            pair, members = f"{key}tenant, {key}code", "t.key + 0, c.value"
            if self.shape == "text":
                # Otherwise SQLite only uses the index's first column.
                pair = f"{key}code, {key}tenant"
                members = "CAST(c.value AS TEXT), t.key + 0"
            source = "json_each(%s) t, json_each(t.value) c"
            return f"({pair}) IN (SELECT {members} FROM {source})", [json.dumps(codes)]
        start = f"({key}tenant, {key}code) IN"
        if self.vendor == "mysql":
            rows = ", ".join(["(%s, %s)"] * len(keys))
            return f"{start} ({rows})", list(chain.from_iterable(keys))
        code_type = "varchar" if self.shape == "text" else "int"
        arrays = f"unnest(%s::int[], %s::{code_type}[])"
        # psycopg adapts a list slowly, and these values need no quotes.
        texts = ["{%s}" % ",".join([str(key[i]) for key in keys]) for i in (0, 1)]
        return f"{start} (SELECT * FROM {arrays})", texts

    def fetch_by_keys(self, columns: str, table: str, key: str, keys: Any) -> Any:
        condition, params = self.has_key(key, keys)
        sql = f"SELECT {columns} FROM {self.shape}_{table} WHERE {condition}"
        return self.fetch(sql, params)

    def load(self) -> Any:
        found = self.fetch_by_keys(COLUMNS, "item i", "i.", self.keys)
        return (row[-1] for row in found)

    values_list = load

    def get(self) -> Any:
        sql = f"SELECT {COLUMNS} FROM {self.shape}_item i WHERE tenant=%s AND code=%s"
        return [self.fetch(sql, key)[0][-1] for key in self.keys]

    def exclude(self) -> Any:
        condition, params = self.has_key("", self.keys)
        sql = f"SELECT COUNT(*) FROM {self.shape}_item WHERE quantity < %s"
        sql += f" AND ({condition}) IS NOT TRUE"
        return list(self.fetch(sql, [self.searched, *params])[0])

    def page(self) -> Any:
        condition, keys = "(tenant, code) > (%s, %s)", self.keys
        if self.vendor == "mysql":
            # It doesn't seek for a comparison of rows.
            condition = "tenant > %s OR tenant = %s AND code > %s"
            keys = [(tenant, tenant, code) for tenant, code in keys]
        sql = f"SELECT {COLUMNS} FROM {self.shape}_item i WHERE {condition}"
        sql += f" ORDER BY tenant, code LIMIT {PAGE_LENGTH}"
        return [[row[-1] for row in self.fetch(sql, key)] for key in keys]

    def select_related(self) -> Any:
        rows = self.fetch(
            f"SELECT {PART_COLUMNS}, {COLUMNS} FROM {self.shape}_part p "
            f"JOIN {self.shape}_item i ON i.tenant = p.item_tenant "
            "AND i.code = p.item_code WHERE p.number < %s",
            [self.size],
        )
        return [(row[3], row[-1]) for row in rows]

    def prefetch_forward(self) -> Any:
        sql = f"SELECT {PART_COLUMNS} FROM {self.shape}_part p WHERE number < %s"
        parts = self.fetch(sql, [self.size])
        keys = list({part[:2] for part in parts})
        items = {i[:2]: i for i in self.fetch_by_keys(COLUMNS, "item i", "i.", keys)}
        return [(part[-1], items[part[:2]][-1]) for part in parts]

    def prefetch_children(self, columns: str, table: str) -> Any:
        items = {item[:2]: item for item in self.fetch_items()}
        children = self.fetch_by_keys(columns, f"{table} p", "p.item_", list(items))
        return [(child[-1], items[child[:2]][-1]) for child in children]

    def prefetch_reverse(self) -> Any:
        return self.prefetch_children(PART_COLUMNS, "part")

    def prefetch_many(self) -> Any:
        # A tag has no column but its key.
        return self.prefetch_children("item_tenant, item_code, tag_id", "item_tags")

    def save(self) -> None:
        sql = f"UPDATE {self.shape}_item SET quantity=%s WHERE tenant=%s AND code=%s"
        for item in self.loaded:
            self.fetch(sql, [item[-1] + 1, *item[:2]])

    def delete_one(self) -> None:
        for item in self.loaded:
            for table, key in ("part", "item_"), ("item_tags", "item_"), ("item", ""):
                condition = f"{key}tenant = %s AND {key}code = %s"
                sql = f"DELETE FROM {self.shape}_{table} WHERE {condition}"
                self.fetch(sql, item[:2])

    def bulk_create(self) -> None:
        start = f"{self.shape}_item (tenant, code, name, quantity)"
        if self.vendor == "postgresql":
            with self.cursor.copy(f"COPY {start} FROM STDIN") as copy:
                for row in self.new_rows:
                    copy.write_row(row)
        else:
            sql = f"INSERT INTO {start} VALUES (%s, %s, %s, %s)"
            self.cursor.executemany(self.adapt(sql), self.new_rows)

    def bulk_update(self) -> None:
        sql = f"UPDATE {self.shape}_item SET quantity=%s WHERE tenant=%s AND code=%s"
        rows = [(item[-1] + 1, *item[:2]) for item in self.loaded]
        self.cursor.executemany(self.adapt(sql), rows)

    def delete(self) -> None:
        items = f"FROM {self.shape}_item WHERE quantity < %s"
        for table in (f"{self.shape}_part", f"{self.shape}_item_tags"):
            # MariaDB turns the subquery into a join only in the multi-table
            # form.
            self.fetch(
                f"DELETE {table * (self.vendor == 'mysql')} FROM {table} "
                f"WHERE (item_tenant, item_code) IN (SELECT tenant, code {items})",
                [self.size],
            )
        self.fetch(f"DELETE {items}", [self.size])
