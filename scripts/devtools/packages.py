"""Third-party packages: their own suites, and our tests of them."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from devtools import release
from devtools.comparisons import Outcomes, compare, read_junit
from devtools.environments import environment
from devtools.labels import select_parts
from devtools.process import progress, run, stream
from devtools.results import Tally, count_pytest
from devtools.tree import Tree


@dataclass(frozen=True)
class Suite:
    version: str
    # For pytest, in the unpacked sdist.
    arguments: str
    # What the tests import.
    requirements: str = ""
    env: Mapping[str, str] = field(default_factory=dict)
    # The tests that contradict the fork's documented API, and how.
    conflicts: Mapping[str, str] = field(default_factory=dict)


# django-modelcluster's sdist has no tests, and django-money's lacks their app.
SUITES = {
    "djangorestframework": Suite(
        "3.18.3",
        "tests",
        "dj-database-url inflection markdown psycopg[binary] pygments pytz PyYAML "
        "requests uritemplate",
    ),
    "django-filter": Suite("26.2", "--ds=tests.settings tests", "pytz"),
    "django-model-utils": Suite("5.0.0", "tests", "time-machine", {"SQLITE": "1"}),
    "django-simple-history": Suite(
        "3.13.0",
        "--ds=devtools.simple_history_settings simple_history/tests "
        "simple_history/registry_tests/tests.py",
        conflicts={
            "TestCustomAttrOneToOneField.test_custom_attr": (
                "fails on the fork alone, where every relation has an attr_name"
            )
        },
    ),
}


def pin(name: str) -> str:
    return f"{name}=={SUITES[name].version}"


def get_python(root: Path, *requirements: str) -> Path:
    common = [pin("djangorestframework"), pin("django-filter"), "pytest-django"]
    return environment(root, "packages", [*common, *requirements])


def get_source(python: Path, root: Path, name: str) -> Path:
    folder = root / "build" / "packages" / f"{name}-{SUITES[name].version}"
    if not folder.exists():
        progress(f"Downloading {folder.name}")
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            options = ["--no-deps", f"--no-binary={name}", f"--dest={scratch}"]
            run(python, "-m", "pip", "download", *options, pin(name))
            release.unpack(next(Path(scratch).iterdir()), folder)
    return folder


def run_suite(root: Path, name: str, options: list[str], django: Path) -> Outcomes:
    suite = SUITES[name]
    python = get_python(root, pin(name), *suite.requirements.split())
    source = get_source(python, root, name)
    progress(f"Testing {name} on {os.path.relpath(django)}")
    paths = os.pathsep.join([str(django), str(root / "scripts")])
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.xml")
        command = [str(python), "-m", "pytest", "-q", f"--junitxml={report}"]
        command += [*suite.arguments.split(), *options]
        stream(command, source, {"PYTHONPATH": paths, **suite.env})
        return read_junit(report) if report.exists() else {}


def run_package_suites(tree: Tree, labels: list[str], options: list[str]) -> Tally:
    tally = Tally()
    for name in select_parts(labels, SUITES):
        get_outcomes = partial(run_suite, tree.series.root, name, options)
        tally += compare(tree, get_outcomes, SUITES[name].conflicts)
    return tally


def install_ecosystem(root: Path, folder: Path) -> Path:
    """Return a Python that has the packages that the folder's files list."""
    requirements = (folder / "requirements.txt").read_text().split()
    # Not the suites' environment: they test more when they find more packages.
    python = environment(root, "ecosystem", requirements)
    bare = folder / "requirements-no-deps.txt"
    run(python, "-m", "pip", "install", "--no-deps", "--requirement", bare)
    return python


def run_ecosystem(tree: Tree, slow: bool = False) -> Tally:
    """Our tests of packages with composite keys."""
    root = tree.series.root
    folder = root / "ecosystem"
    command = [str(install_ecosystem(root, folder)), "-m", "pytest", "-q"]
    if slow:
        install_ecosystem(root, folder / "slow")
        command += ["--ds=slow.settings", "slow"]
    return count_pytest(*stream(command, folder, {"PYTHONPATH": str(tree.path)}))
