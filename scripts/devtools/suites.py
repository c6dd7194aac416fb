"""The steps of scripts/test that run Django's tests and ours."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from devtools import ToolError
from devtools.environments import environment
from devtools.process import stream
from devtools.results import Tally, count_pytest, count_unittest
from devtools.servers import BACKENDS
from devtools.tree import Tree

# Django's optional test dependencies that need no server and no compiler.
TEST_REQUIREMENTS = """
    aiosmtpd argon2-cffi asgiref bcrypt black docutils geoip2 hypothesis jinja2
    numpy oracledb Pillow pymemcache pytest PyYAML redis selenium sqlparse tblib tzdata
""".split()
BROWSER_APPS = ["composite_admin", "key_updates"]
SCHEMA_APPS = [
    "composite_inspectdb composite_key_changes composite_migrations".split(),
    "composite_values migrations one_to_many schema".split(),
    "composite_fk constraints indexes inspectdb introspection key_updates".split(),
]
ORM_APPS = """
    aggregation aggregation_regress annotations backends basic bulk_create
    composite_pk constraints custom_pk defer defer_regress delete delete_regress
    expressions filtered_relation fixtures foreign_object generic_relations
    get_or_create indexes inspectdb introspection invalid_models_tests lookup
    m2m_through many_to_many many_to_one migrations model_fields model_inheritance
    model_meta one_to_one ordering prefetch_related queries schema select_related
    select_related_onetoone serializers update
""".split()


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
    # Django prefers psycopg 3, so psycopg2 needs an environment without it.
    name = "psycopg2" if backend == "psycopg2" else "test"
    return environment(root, name, [*TEST_REQUIREMENTS, *BACKENDS[backend].drivers])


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


def run_django(
    tree: Tree,
    backend: str,
    labels: list[str],
    options: list[str],
    extra_env: Mapping[str, str] | None = None,
) -> Tally:
    if backend != "sqlite" and not labels:
        labels = our_apps(tree) + (
            [] if backend in ("psycopg2", "generic") else ORM_APPS
        )
    root, tally = tree.series.root, Tally()
    for group in separate_schema_apps(labels) if backend == "mysql" else [labels]:
        result = call_runtests(root, tree.path, backend, options + group, extra_env)
        tally += count_unittest(*result)
    return tally


def separate_schema_apps(labels: list[str]) -> list[list[str]]:
    """
    Keep the apps that introspect away from the others' tables. On MariaDB,
    each such query reads the whole schema.
    """
    groups = [[label for label in labels if label in apps] for apps in SCHEMA_APPS]
    rest = [label for label in labels if not any(label in g for g in groups)]
    return [group for group in (*groups, rest) if group]


def run_selenium(tree: Tree, labels: list[str], options: list[str]) -> Tally:
    driver = shutil.which("chromedriver")
    if driver is None:
        raise ToolError("The browser tests need chromium and chromium-driver.")
    # Selenium would otherwise download a driver, and report its use.
    env = {"SE_CHROMEDRIVER": driver, "SE_OFFLINE": "true", "SE_AVOID_STATS": "true"}
    options = ["--selenium=chrome", "--headless", "--parallel=1", *options]
    return run_django(tree, "sqlite", labels or BROWSER_APPS, options, env)


def run_tooling(tree: Tree) -> Tally:
    python = environment(tree.series.root, "test", TEST_REQUIREMENTS)
    return count_pytest(*stream([python, "-m", "pytest", "-q"], tree.series.root))
