"""Filling the new columns of existing rows, a batch to a transaction."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from django.contrib.postgres.key_changes.links import FILLING
from django.db.backends.base.key_changes.plan import get_column_names

if TYPE_CHECKING:
    from django.contrib.postgres.key_changes.links import Link
    from django.contrib.postgres.key_changes.locks import Runner
    from django.db.backends.base.key_changes.plan import TableChange


class Filler:
    def __init__(
        self, runner: Runner, table: TableChange, links: Sequence[Link], batch_size: int
    ) -> None:
        self.runner = runner
        self.editor = runner.editor
        self.catalog = table.plan.catalog
        self.batch_size = batch_size
        self.name = table.table
        self.table = self.editor.quote_name(table.table)
        columns = get_column_names(table.old._meta.pk_fields)
        self.key = ", ".join(f"referrer.{self.editor.quote_name(c)}" for c in columns)
        assignments = (
            sql for link in links for sql in link.fill_assignments("referrer")
        )
        unfilled = " OR ".join(link.is_unfilled("referrer") for link in links)
        self.update_sql = (
            f"UPDATE {self.table} referrer SET {', '.join(assignments)} WHERE"
            f" ({unfilled})"
        )

    def compare(self, operator: str, key: Sequence[Any] | None) -> str:
        if key is None:
            return "TRUE"
        values = ", ".join(map(self.editor.quote_value, key))
        return f"({self.key}) {operator} ({values})"

    def get_end(self, start: Sequence[Any] | None) -> tuple[int, Sequence[Any] | None]:
        """Return the size and the last key of the batch after start."""
        rows = self.catalog.query(
            f"SELECT COUNT(*) OVER (), * FROM (SELECT {self.key} FROM {self.table}"
            f" referrer WHERE {self.compare('>', start)} ORDER BY {self.key} LIMIT"
            f" {self.batch_size}) referrer ORDER BY ({self.key}) DESC LIMIT 1"
        )
        return (rows[0][0], rows[0][1:]) if rows else (0, None)

    def update(self, condition: str, timeout: int) -> None:
        self.runner.execute(
            f"SET LOCAL lock_timeout = {timeout}; SET LOCAL {FILLING} = 'on'; "
            # The journal's own commit waits for the disk.
            "SET LOCAL synchronous_commit = off",
            f"{self.update_sql} AND {condition}",
        )

    def run(self) -> None:
        if self.editor.collect_sql:
            self.editor.collected_sql.append(
                f"-- For each {self.batch_size} rows, in the order of their keys:"
            )
            self.runner.retry(partial(self.update, "TRUE"), self.table)
            return
        # Rows that come later are filled by the triggers.
        ((total,),) = self.catalog.query(f"SELECT COUNT(*) FROM {self.table}")
        done, size, start = 0, self.batch_size, None
        self.runner.report(f"Filling {self.name}: 0 of {total} rows.", always=True)
        while size == self.batch_size:
            size, end = self.get_end(start)
            if size:
                condition = f"{self.compare('>', start)} AND {self.compare('<=', end)}"
                self.runner.retry(partial(self.update, condition), self.table)
            done, start = done + size, end
            self.runner.report(
                f"Filling {self.name}: {done} of {max(done, total)} rows.",
                always=size < self.batch_size,
            )
