"""An application that keeps using the tables while their key changes."""

import multiprocessing
import random
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from keys.by_driver import connect
from rekey import ROWS_PER_USER, TENANTS, TITLE

PAUSE = 0.01
# The client stops by itself at either limit.
MAX_SECONDS = 1800
MAX_VISITS = 50_000

# A visit. Its own post has a negative id, which no other visit uses.
COMMON = [
    "SELECT title FROM app_post WHERE id = %(post)s",
    f"UPDATE app_post SET title = '{TITLE}' WHERE id = %(post)s",
    "DELETE FROM app_post WHERE id = %(own)s",
]
OLD_CODE = [
    "SELECT tenant FROM app_user WHERE id = %(user)s",
    "INSERT INTO app_post (id, author_id, title) VALUES (%(own)s, 1, '')",
    "UPDATE app_post SET author_id = %(user)s WHERE id = %(own)s",
    *COMMON,
]
NEW_CODE = [
    "SELECT tenant FROM app_user WHERE tenant = %(tenant)s AND id = %(user)s",
    "INSERT INTO app_post (id, author_tenant, author_id, title) "
    "VALUES (%(own)s, 0, 1, '')",
    "UPDATE app_post SET author_tenant = %(tenant)s, author_id = %(user)s "
    "WHERE id = %(own)s",
    *COMMON,
]


@dataclass
class Experience:
    longest_wait: float = 0
    calls: int = 0
    failures: int = 0


def visit(connection: Any, code: list[str], rows: int, seen: Experience) -> None:
    user = random.randrange(rows // ROWS_PER_USER)
    params = {"user": user + 1, "tenant": user % TENANTS, "own": -1 - seen.calls}
    params["post"] = random.randrange(rows) + 1
    for sql in code:
        start = time.perf_counter()
        try:
            connection.execute(sql, params, prepare=False)
        except connection.Error:
            seen.failures += 1
        seen.longest_wait = max(seen.longest_wait, time.perf_counter() - start)
        seen.calls += 1
        time.sleep(PAUSE)


def work(
    pipe: Any, database: dict[str, Any], code: list[str], rows: int, seen: Experience
) -> None:
    deadline = time.monotonic() + MAX_SECONDS
    with connect(database) as connection:
        connection.autocommit = True
        pipe.send("ready")
        for _ in range(MAX_VISITS):
            visit(connection, code, rows, seen)
            if pipe.poll():
                pipe.send(vars(seen))
                return
            if time.monotonic() > deadline:
                break
    raise SystemExit("The client stopped before the change did. Use fewer rows.")


@contextmanager
def running_client(
    database: dict[str, Any], code: list[str], rows: int, seen: Experience
) -> Iterator[None]:
    """Run the code in another process, and add what it meets to seen."""
    context = multiprocessing.get_context("spawn")
    pipe, other_end = context.Pipe()
    arguments = other_end, database, code, rows, seen
    process = context.Process(target=work, args=arguments, daemon=True)
    process.start()
    other_end.close()
    try:
        pipe.recv()
        yield
        pipe.send("stop")
        vars(seen).update(pipe.recv())
    finally:
        process.terminate()
        process.join()
