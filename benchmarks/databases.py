"""The databases that the benchmarks create, and remove again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from devtools.servers import BACKENDS, DATABASE_NAME
from django.db import connections

VENDORS = ["sqlite", "postgresql", "mysql", "mysql8"]


def get_settings(vendor: str, folder: str, name: str = "benchmark") -> dict[str, Any]:
    backend = BACKENDS[vendor]
    if server := backend.server:
        return dict(server.get_settings(backend.vendor, f"{DATABASE_NAME}_{name}"))
    path = Path(folder, f"{name}.sqlite3")
    return {"ENGINE": backend.engine, "TEST": {"NAME": str(path)}}


@contextmanager
def temporary_database(alias: str = "default") -> Iterator[None]:
    connection = connections[alias]
    name = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True)
    try:
        yield
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)
