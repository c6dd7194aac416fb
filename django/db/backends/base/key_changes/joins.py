from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_changes.plan import AbsentTable, Source, get_target

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import TableChange


class Joins:
    """
    The SQL that reaches the sources of a table's columns from its old rows.
    """

    def __init__(
        self,
        change: TableChange,
        get_column: Callable[[Source], str] = lambda source: source.field.column,
    ) -> None:
        self.plan = change.plan
        self.quote_name = self.plan.connection.ops.quote_name
        self.get_column = get_column
        self.table = self.quote_name(change.table)
        self.aliases: dict[tuple[Any, ...], str] = {(): self.table}
        # Each joined table with its alias, and the condition to join it by.
        self.steps: list[tuple[str, str]] = []

    def column(self, source: Source) -> str:
        return f"{self.alias(source.path)}.{self.quote_name(self.get_column(source))}"

    def alias(self, path: tuple[Any, ...]) -> str:
        if path not in self.aliases:
            start, relation = path[:-1], path[-1]
            if self.plan.is_absent(get_target(relation)):
                raise AbsentTable(get_target(relation)._meta.db_table)
            self.alias(start)
            alias = self.aliases[path] = self.quote_name(f"T{len(self.aliases)}")
            condition = " AND ".join(
                f"{self.column(Source(start, local))} = "
                f"{self.column(Source(path, foreign))}"
                for local, foreign in relation.related_fields
            )
            table = self.quote_name(get_target(relation)._meta.db_table)
            self.steps.append((f"{table} {alias}", condition))
        return self.aliases[path]

    def left_joins(self, start: int = 0) -> str:
        return "".join(f" LEFT JOIN {t} ON {on}" for t, on in self.steps[start:])

    def from_clause(self) -> str:
        return f"FROM {self.table}{self.left_joins()}"
