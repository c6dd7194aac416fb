"""The steps of scripts/test."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from devtools import ToolError
from devtools.environments import environment
from devtools.results import Tally, count_pytest, count_unittest
from devtools.tree import RELEASE_TAG, Tree

# Django's optional test dependencies that need no server and no compiler.
TEST_REQUIREMENTS = """
    aiosmtpd argon2-cffi asgiref bcrypt black docutils geoip2 hypothesis jinja2
    numpy Pillow pymemcache pytest PyYAML redis selenium sqlparse tblib tzdata
""".split()
DRIVERS = {
    "sqlite": [],
    "postgresql": ["psycopg[binary]", "psycopg-pool"],
    "psycopg2": ["psycopg2-binary"],
    "mysql": ["mysqlclient"],
}
LINTERS = ["black~=26.1", "isort", "flake8", "mypy", "types-setuptools"]
# Hundreds of Django's tests start a Python, which is slow without bytecode.
ENVIRONMENT = {"NO_COLOR": "1", "PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": "1"}
TYPED_FOLDERS = ["benchmarks", "example", "scripts"]
BROWSER_APPS = ["composite_admin", "key_updates"]
ORM_APPS = """
    aggregation aggregation_regress annotations backends basic bulk_create
    composite_pk constraints custom_pk defer defer_regress delete delete_regress
    expressions filtered_relation fixtures foreign_object generic_relations
    get_or_create indexes inspectdb introspection invalid_models_tests lookup
    m2m_through many_to_many many_to_one migrations model_fields model_inheritance
    model_meta one_to_one ordering prefetch_related queries schema select_related
    select_related_onetoone serializers update
""".split()


def stream(
    command: Sequence[str | Path], cwd: Path, env: Mapping[str, str] | None = None
) -> tuple[str, int]:
    """Run a command, showing its output as it comes. Return it and the status."""
    output = bytearray()
    with subprocess.Popen(
        command,
        cwd=cwd,
        env={**os.environ, **ENVIRONMENT, **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdout is not None
        while chunk := os.read(process.stdout.fileno(), 4096):
            output += chunk
            sys.stdout.buffer.write(chunk)
            sys.stdout.flush()
    return output.decode(errors="replace"), process.returncode


def obeying_permissions() -> list[str]:
    """A command prefix under which root can run the tests of file permissions."""
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("setpriv"):
        dropped = "-dac_override,-dac_read_search"
        return ["setpriv", f"--bounding-set={dropped}", f"--inh-caps={dropped}"]
    return []


def our_apps(tree: Tree) -> list[str]:
    packages = (Path(path) for path in tree.series.files)
    return sorted(
        path.parts[1] for path in packages if path.match("tests/*/__init__.py")
    )


def run_django(
    tree: Tree,
    driver: str,
    labels: list[str],
    options: list[str],
    extra_env: Mapping[str, str] | None = None,
) -> Tally:
    root = tree.series.root
    # Django prefers psycopg 3, so psycopg2 needs an environment without it.
    name = "psycopg2" if driver == "psycopg2" else "test"
    python = environment(root, name, [*TEST_REQUIREMENTS, *DRIVERS[driver]])
    env = {"PYTHONPATH": os.pathsep.join([str(tree.path), str(root / "scripts")])}
    env["SAMPLE_DATABASES"] = os.environ.get(
        "SAMPLE_DATABASES", str(root.parent / "shared" / "databases")
    )
    env.update(extra_env or {})
    if driver == "sqlite":
        settings = "test_sqlite"
    else:
        settings = "devtools.server_settings"
        env["TEST_VENDOR"] = "mysql" if driver == "mysql" else "postgresql"
        labels = labels or our_apps(tree) + ([] if driver == "psycopg2" else ORM_APPS)
        if not labels:
            return Tally()
    command: list[str | Path] = [*obeying_permissions(), python, "runtests.py"]
    command += ["--noinput", f"--settings={settings}", *options, *labels]
    return count_unittest(*stream(command, tree.path / "tests", env))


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


def run_linters(tree: Tree) -> Tally:
    root = tree.series.root
    python = environment(root, "lint", LINTERS)
    folders = ["benchmarks", "django", "example", "scripts", "tests"]
    paths = ["setup.py", *(name for name in folders if (root / name).exists())]
    commands = [
        ["black", "--check", "--diff", "--quiet", *paths],
        ["isort", "--check", "--diff", *paths],
        ["flake8", *paths],
    ]
    statuses = [stream([python, "-m", *command], root)[1] for command in commands]
    # In the tree, our modules are inside Django's packages, as when installed.
    typed: list[str | Path] = [root / "setup.py", *(root / n for n in TYPED_FOLDERS)]
    typed += [path for path in tree.series.files if path.startswith("django/")]
    mypy: list[str | Path] = [
        python,
        "-m",
        "mypy",
        "--config-file",
        root / "pyproject.toml",
    ]
    bases = os.pathsep.join(str(root / name) for name in TYPED_FOLDERS)
    statuses.append(stream([*mypy, *typed], tree.path, {"MYPYPATH": bases})[1])
    return Tally(statuses.count(0), len(statuses) - statuses.count(0))


def run_docs(tree: Tree) -> Tally:
    root = tree.series.root
    python = environment(
        root,
        "docs",
        ["asgiref", "Sphinx", "sqlparse"],
    )
    with tempfile.NamedTemporaryFile("r") as warnings:
        command: list[str | Path] = [python, "-m", "sphinx", "-Q", "-E", "-j", "auto"]
        command += ["-w", warnings.name, "-b", "html", ".", root / "build" / "docs"]
        _, status = stream(command, tree.path / "docs", {"PYTHONPATH": str(tree.path)})
        problems = our_warnings(tree, warnings.read().splitlines())
    print(*problems, sep="\n")
    return Tally(failed=1) if status or problems else Tally(passed=1)


def our_warnings(tree: Tree, warnings: list[str]) -> list[str]:
    """
    Leave out the links to other projects that Django's own lines cannot resolve
    without a network.
    """
    ours = tree.git("diff", RELEASE_TAG, "--", "docs") + "".join(
        (tree.path / path).read_text("utf-8")
        for path in tree.git(
            "ls-files", "--others", "--exclude-standard", "docs"
        ).split()
    )
    added = "\n".join(
        line for line in ours.splitlines() if not line.startswith(("-", " "))
    )
    kept = []
    for warning in warnings:
        link = re.search(r"(?:label|glossary|document|keyword|option): '(.*)'", warning)
        if link:
            if re.search(rf"[`<]{re.escape(link[1])}>?`", added):
                kept.append(warning)
        elif not re.search(r"intersphinx|inventor|external", warning):
            kept.append(warning)
    return kept
