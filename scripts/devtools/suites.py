"""The steps of scripts/test that run Django's tests and ours."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from devtools import ToolError, groups
from devtools.environments import environment
from devtools.process import stream
from devtools.results import Tally, count_pytest, count_unittest
from devtools.servers import BACKENDS, DATABASE_NAME
from devtools.tree import Tree
from devtools.upstream import sources

# Django's optional test dependencies that need no server and no compiler.
TEST_REQUIREMENTS = """
    aiosmtpd argon2-cffi asgiref bcrypt black docutils geoip2 hypothesis jinja2
    numpy oracledb Pillow pymemcache pytest PyYAML redis selenium sqlparse tblib tzdata
""".split()
BROWSER_APPS = ["composite_admin", "composite_tenants", "key_updates"]
ORM_APPS = """
    aggregation aggregation_regress annotations backends basic bulk_create
    composite_pk constraints custom_pk defer defer_regress delete delete_regress
    expressions filtered_relation fixtures foreign_object generic_relations
    get_or_create indexes inspectdb introspection invalid_models_tests lookup
    m2m_through many_to_many many_to_one migrations model_fields model_inheritance
    model_meta one_to_one ordering prefetch_related queries schema select_related
    select_related_onetoone serializers update
""".split()
KEY_APPS = ["composite_pk", "foreign_object"]
# The apps of Django's that a backend runs beside ours, if not ORM_APPS.
FEWER_APPS = {"psycopg2": [], "generic": [], "binding": KEY_APPS, "mysql8": KEY_APPS}
# Up to this many labels run together, with their output as it comes.
FEW_LABELS = 3
# Any one test that uses the database.
ONE_TEST = (
    "basic.tests.ModelInstanceCreationTests.test_can_create_instance_using_kwargs"
)


def obeying_permissions() -> list[str]:
    """
    A command prefix under which root can run the tests of file permissions.
    """
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("setpriv"):
        dropped = "-dac_override,-dac_read_search"
        return ["setpriv", f"--bounding-set={dropped}", f"--inh-caps={dropped}"]
    return []


def our_apps(tree: Tree) -> list[str]:
    packages = (Path(path) for path in tree.series.files)
    return sorted(
        path.parts[1] for path in packages if path.match("tests/*/__init__.py")
    )


def get_python(root: Path, backend: str) -> Path:
    requirements = [*TEST_REQUIREMENTS, *BACKENDS[backend].drivers]
    if backend == "python314":
        base = os.environ.get("TEST_PYTHON314", "python3.14")
        return environment(root, backend, requirements, base)
    # Django prefers psycopg 3, so psycopg2 needs an environment without it.
    name = "psycopg2" if backend == "psycopg2" else "test"
    return environment(root, name, requirements)


def call_runtests(
    root: Path,
    django: Path,
    backend: str,
    arguments: list[str],
    extra_env: Mapping[str, str] | None = None,
    quiet: bool = False,
) -> tuple[str, int]:
    """Run the tests in a Django tree. Return the output and the status."""
    python = get_python(root, backend)
    samples = os.environ.get("SAMPLE_DATABASES", root.parent / "shared" / "databases")
    env = {
        "PYTHONPATH": os.pathsep.join([str(django), str(root / "scripts")]),
        "SAMPLE_DATABASES": str(samples),
        "TEST_VENDOR": backend,
        **(extra_env or {}),
    }
    settings = "test_sqlite" if backend == "sqlite" else "devtools.server_settings"
    command: list[str | Path] = [*obeying_permissions(), python, "runtests.py"]
    command += ["--noinput", f"--settings={settings}", *arguments]
    return stream(command, django / "tests", env, quiet)


def run_group(
    tree: Tree, backend: str, options: list[str], number: int, apps: groups.Group
) -> Tally:
    start = time.monotonic()
    arguments = ["--parallel=1", *apps, *options]
    env = {"TEST_DATABASE_NAME": f"{DATABASE_NAME}_{number}"}
    output, status = call_runtests(
        tree.series.root, tree.path, backend, arguments, env, quiet=True
    )
    tally = count_unittest(output, status)
    summary = f"{' '.join(apps)}: {tally} ({time.monotonic() - start:.0f} s)\n"
    print(output + summary if tally.failed else summary, end="", flush=True)
    return tally


def get_jobs(
    tree: Tree, backend: str, apps: Iterable[str], options: list[str]
) -> list[Callable[[], Tally]]:
    return [
        partial(run_group, tree, backend, options, number, group)
        for number, group in enumerate(groups.group_apps(apps))
    ]


def load_all_apps(tree: Tree) -> Tally:
    """
    Check what groups cannot: that all the apps import, pass the system checks
    and get their tables when they're installed together.
    """
    arguments = ["--parallel=1", "-k", ONE_TEST]
    output, status = call_runtests(
        tree.series.root, tree.path, "sqlite", arguments, quiet=True
    )
    loaded = count_unittest(output, status) == Tally(passed=1)
    print("All the apps load together." if loaded else output, flush=True)
    return Tally(passed=1) if loaded else Tally(failed=1)


def run_django(
    tree: Tree, backend: str, labels: list[str], options: list[str]
) -> Tally:
    if 0 < len(labels) <= FEW_LABELS:
        result = call_runtests(tree.series.root, tree.path, backend, options + labels)
        return count_unittest(*result)
    if backend == "sqlite" and not labels:
        jobs = get_jobs(tree, backend, groups.find_apps(tree.path), options)
        return groups.run_side_by_side([partial(load_all_apps, tree), *jobs])
    apps = labels or our_apps(tree) + FEWER_APPS.get(backend, ORM_APPS)
    return groups.run_side_by_side(get_jobs(tree, backend, apps, options))


def run_selenium(tree: Tree, labels: list[str], options: list[str]) -> Tally:
    driver = shutil.which("chromedriver")
    if driver is None:
        raise ToolError("The browser tests need chromium and chromium-driver.")
    # Selenium would otherwise download a driver, and report its use.
    env = {"SE_CHROMEDRIVER": driver, "SE_OFFLINE": "true", "SE_AVOID_STATS": "true"}
    options = ["--selenium=chrome", "--headless", "--parallel=1", *options]
    arguments = options + (labels or BROWSER_APPS)
    return count_unittest(
        *call_runtests(tree.series.root, tree.path, "sqlite", arguments, env)
    )


def run_tooling(tree: Tree) -> Tally:
    requirements = [*TEST_REQUIREMENTS, *sources.REQUIREMENTS]
    python = environment(tree.series.root, "test", requirements)
    return count_pytest(*stream([python, "-m", "pytest", "-q"], tree.series.root))
