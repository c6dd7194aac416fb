"""Django settings for reading the database that the demo is given."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from devtools import ToolError

BACKENDS = {
    "mariadb": "mysql",
    "mysql": "mysql",
    "postgres": "postgresql",
    "postgresql": "postgresql",
}
DRIVERS = {"mysql": "mysqlclient", "postgresql": "psycopg[binary]"}


@dataclass(frozen=True)
class Source:
    settings: dict[str, Any]
    requirements: tuple[str, ...] = ()
    file: Path | None = None


def from_file(path: Path) -> Source:
    if not path.is_file():
        raise ToolError(f"{path}: no such file.")
    uri = f"{path.resolve().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            tables = database.execute("SELECT name FROM sqlite_master").fetchone()
    except sqlite3.Error as error:
        raise ToolError(f"{path} is not a readable SQLite database: {error}.") from None
    if tables is None:
        raise ToolError(f"{path} is empty: it is no database, or has no tables.")
    return Source({"ENGINE": "django.db.backends.sqlite3", "NAME": uri}, file=path)


def copy(source: Source, path: Path) -> None:
    # Unlike a copy of the file, a backup has what is still in the write-ahead
    # log.
    with (
        closing(sqlite3.connect(source.settings["NAME"], uri=True)) as original,
        closing(sqlite3.connect(path)) as duplicate,
    ):
        original.backup(duplicate)


def from_argument(argument: str) -> Source:
    if "://" not in argument:
        return from_file(Path(argument))
    try:
        url = urlsplit(argument)
        port = url.port
    except ValueError as error:
        raise ToolError(f"Cannot read the database URL: {error}.") from None
    name = unquote(url.path.removeprefix("/"))
    if url.scheme == "sqlite":
        return from_file(Path(name))
    if url.scheme not in BACKENDS or not name:
        raise ToolError(
            "A database URL is postgresql://USER:PASSWORD@HOST:PORT/NAME, or the "
            "same with mysql://."
        )
    backend = BACKENDS[url.scheme]
    options = dict(parse_qsl(url.query))
    if backend == "mysql":
        options["init_command"] = "SET SESSION TRANSACTION READ ONLY"
    else:
        given = options.get("options", "")
        options["options"] = f"{given} -c default_transaction_read_only=on".strip()
    settings = {
        "ENGINE": f"django.db.backends.{backend}",
        "NAME": name,
        "USER": unquote(url.username or ""),
        "PASSWORD": unquote(url.password or ""),
        "HOST": url.hostname or "",
        "PORT": port or "",
        "OPTIONS": options,
    }
    return Source(settings, (DRIVERS[backend],))
