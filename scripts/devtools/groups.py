"""
Running test apps in small groups, side by side.

Many tests take longer the more models are installed, and so do a server's
catalogue queries. In groups, the whole suite needs a third of the time. No
database has to be cloned either, as it is for runtests.py --parallel.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import batched
from pathlib import Path

from devtools.results import Tally

Group = tuple[str, ...]

# runtests.py leaves these out too. GeoDjango's tests need a spatial database.
NOT_APPS = {"gis_tests", "import_error_package", "test_runner_apps"}
# These start first, each alone, so that the processes finish together.
SLOW_APPS = """
    auth_tests admin_scripts admin_views cache composite_key_changes migrations schema
    composite_twin composite_inspectdb composite_migrations key_updates
""".split()
GROUP_SIZE = 12


def find_apps(django: Path) -> set[str]:
    """Return the apps that runtests.py runs when it's given no label."""
    return {path.parent.name for path in django.glob("tests/*/__init__.py")} - NOT_APPS


def group_apps(apps: Iterable[str]) -> list[Group]:
    apps = set(apps)
    slow = [(app,) for app in SLOW_APPS if app in apps]
    return [*slow, *batched(sorted(apps.difference(SLOW_APPS)), GROUP_SIZE)]


def count_processes() -> int:
    # One more than the processors, as some tests sleep or wait for a server.
    return int(os.environ.get("DJANGO_TEST_PROCESSES") or (os.cpu_count() or 1) + 1)


def run_side_by_side(jobs: Iterable[Callable[[], Tally]]) -> Tally:
    with ThreadPoolExecutor(count_processes()) as pool:
        # On an error or an interrupt, map() cancels the jobs that still wait.
        return sum(pool.map(lambda job: job(), jobs), Tally())
