"""The databases that the benchmarks create, and remove again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from devtools.servers import SERVERS
from django.db import connection

VENDORS = ["sqlite", *SERVERS]


def get_settings(vendor: str, folder: str) -> dict[str, Any]:
    if vendor in SERVERS:
        return dict(SERVERS[vendor].get_settings(vendor, "django_composite_benchmark"))
    name = str(Path(folder, "benchmark.sqlite3"))
    return {"ENGINE": "django.db.backends.sqlite3", "TEST": {"NAME": name}}


@contextmanager
def temporary_database() -> Iterator[None]:
    name = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True)
    try:
        yield
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)
