"""Taking locks without leaving other queries in a queue behind them."""

from __future__ import annotations

import datetime
import itertools
import re
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from django.db import OperationalError, transaction
from django.db.backends.postgresql.sqlstate import get_sqlstate

if TYPE_CHECKING:
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.backends.ddl_references import Statement


DEADLOCK_DETECTED = "40P01"
LOCK_NOT_AVAILABLE = "55P03"
QUERY_CANCELED = "57014"
MILLISECONDS = {"ms": 1, "s": 1000, "min": 60_000}
# In seconds.
LONGEST_PAUSE = 2
REPORT_INTERVAL = 2

Timeout = float | str | datetime.timedelta


def to_milliseconds(timeout: Timeout) -> int:
    milliseconds = 0.0
    if isinstance(timeout, datetime.timedelta):
        milliseconds = timeout.total_seconds() * 1000
    elif isinstance(timeout, (float, int)):
        milliseconds = timeout * 1000
    elif match := re.fullmatch(r"(\d+\.?\d*) ?(ms|s|min)", str(timeout)):
        milliseconds = float(match[1]) * MILLISECONDS[match[2]]
    if not 1 <= milliseconds < 2**31:
        raise ValueError(
            "lock_timeout must be a positive number of seconds, a timedelta, or a "
            "string such as '200ms'."
        )
    return round(milliseconds)


class Busy(Exception):
    """Another transaction has the tables."""


class Runner:
    """Runs each step once, even if it takes several runs of migrate."""

    def __init__(self, editor: BaseDatabaseSchemaEditor, lock_timeout: Timeout) -> None:
        self.editor = editor
        self.journal = editor.journal
        self.lock_timeout = to_milliseconds(lock_timeout)
        self.reported_at = time.monotonic()

    def execute(self, *statements: Statement | str) -> None:
        for statement in statements:
            self.editor.execute(statement, None)

    def report(self, message: str, always: bool = False) -> None:
        if always or time.monotonic() - self.reported_at >= REPORT_INTERVAL:
            self.reported_at = time.monotonic()
            if self.editor.progress_callback:
                self.editor.progress_callback("progress", message, False)

    def run(self, step: Callable[[], None]) -> None:
        """Run a step that holds nobody up, and that can be repeated."""
        if not self.journal.has_run_step():
            step()
            self.journal.record_step()

    def run_locked(
        self,
        tables: Iterable[str],
        step: Callable[[], None],
        mode: str = "ACCESS EXCLUSIVE",
    ) -> None:
        """Run a step that reads no rows, with the quoted tables locked."""
        names = ", ".join(dict.fromkeys(tables))

        def attempt(timeout: int) -> None:
            # This holds up no reader or writer, and waiting for it is what
            # makes autovacuum give way.
            self.execute(f"LOCK TABLE {names} IN SHARE UPDATE EXCLUSIVE MODE")
            self.lock(names, mode, timeout)
            step()
            self.journal.record_step()

        if not self.journal.has_run_step():
            self.retry(attempt, names)

    def lock(self, names: str, mode: str, timeout: int) -> None:
        # lock_timeout alone would start again for each table.
        self.execute(
            f"SET LOCAL lock_timeout = {timeout}; SET LOCAL statement_timeout ="
            f" {timeout}"
        )
        try:
            self.execute(
                f"LOCK TABLE {names} IN {mode} MODE; SET LOCAL statement_timeout = 0"
            )
        except OperationalError as error:
            if get_sqlstate(error) == QUERY_CANCELED:
                raise Busy from error
            raise

    def retry(self, attempt: Callable[[int], None], names: str) -> None:
        """Call attempt in a transaction, with a timeout, until it succeeds."""
        if self.editor.collect_sql:
            self.execute("BEGIN")
            attempt(self.lock_timeout)
            self.execute("COMMIT")
            return
        for number in itertools.count():
            # A short wait is usually enough, and costs the others less.
            timeout = max(self.lock_timeout >> max(3 - number // 3, 0), 1)
            try:
                with transaction.atomic(using=self.editor.connection.alias):
                    return attempt(timeout)
            except Busy:
                pass
            except OperationalError as error:
                if get_sqlstate(error) not in (DEADLOCK_DETECTED, LOCK_NOT_AVAILABLE):
                    raise
            self.report(f"Waiting for other transactions on {names}.")
            time.sleep(min(0.02 * (number + 1), LONGEST_PAUSE))
