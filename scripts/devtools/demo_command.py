"""
Build and install the wheel, then inspect a database and query it, read-only.
"""

import argparse
import json
import os
import shutil
import subprocess
from pathlib import Path

from devtools import ToolError, demo_databases
from devtools.environments import environment
from devtools.process import progress, run
from devtools.series import Series
from devtools.tree import Tree

PACKAGING_FILES = ["pyproject.toml", "setup.py", "scripts/devtools/packaging.py"]


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "database",
        nargs="?",
        help="a SQLite file, or a postgresql:// or mysql:// URL (default: the example)",
    )
    parser.add_argument(
        "--serve",
        action="store_true",
        help="open the admin on localhost, on the example or a copy of the SQLite file",
    )
    parser.add_argument("--port", type=int, default=8000, help="the port for --serve")
    return parser


def install_wheel(series: Series, python: Path) -> None:
    packaging = [(series.root / name).read_text() for name in PACKAGING_FILES]
    inputs = json.dumps([Tree(series).current_inputs(), packaging])
    record = python.parents[1] / "wheel-inputs.json"
    if record.exists() and record.read_text() == inputs:
        return
    folder = series.root / "build" / "wheel"
    shutil.rmtree(folder, ignore_errors=True)
    progress(f"Building the wheel of Django {series.fork_version} (about a minute)")
    run(python, "-m", "pip", "wheel", "--no-deps", "-w", folder, series.root)
    (wheel,) = folder.glob("*.whl")
    progress(f"Installing {os.path.relpath(wheel)}")
    run(python, "-m", "pip", "install", "--force-reinstall", wheel)
    record.write_text(inputs)


def make_example(root: Path, python: Path, path: Path) -> demo_databases.Source:
    progress("Making a SQLite database from example/")
    env = {**os.environ, "RAILWAY_DATABASE": str(path)}
    env["DJANGO_SETTINGS_MODULE"] = "settings"
    for command in ("migrate", "generate"):
        run(python, root / "example" / "manage.py", command, env=env)
    return demo_databases.from_file(path)


def serve(python: Path, env: dict[str, str], app: str, port: int) -> int:
    env = {**env, "DEMO_APP": app}
    env["DJANGO_SETTINGS_MODULE"] = "devtools.demo_project.admin_settings"
    command = [str(python), "-P", "-m", "devtools.demo_project.serve", str(port)]
    # Replacing this process leaves no server behind when it's stopped.
    os.execve(python, command, env)


def main(argv: list[str]) -> int:
    args = parser().parse_args(argv)
    # Checked first, so that a mistake leaves nothing behind.
    source = (
        None if args.database is None else demo_databases.from_argument(args.database)
    )
    if args.serve and source and not source.file:
        raise ToolError(
            "--serve works on a copy, so it takes a SQLite file, not a URL."
        )
    if not 0 < args.port < 2**16:
        raise ToolError(f"{args.port} is not a port.")

    series = Series.load()
    python = environment(series.root, "demo", source.requirements if source else ())
    install_wheel(series, python)
    folder = series.root / "build" / "demo"
    if source and source.file and source.file.resolve().is_relative_to(folder):
        raise ToolError(f"Each demo empties {folder}. Move the file out of it first.")
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "legacy").mkdir(parents=True)
    (folder / "legacy" / "__init__.py").touch()
    source = source or make_example(series.root, python, folder / "example.sqlite3")

    env = {
        **os.environ,
        "DEMO_DATABASE": json.dumps(source.settings),
        "DEMO_FOLDER": str(folder),
        "DJANGO_SETTINGS_MODULE": "devtools.demo_project.settings",
        "PYTHONPATH": os.pathsep.join(
            map(str, [series.root / "scripts", folder, series.root / "example"])
        ),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    if args.serve:
        demo_databases.copy(source, folder / "data.sqlite3")
        if args.database is None:
            return serve(python, env, "railway", args.port)
    models = folder / "legacy" / "models.py"
    progress(f"django-admin inspectdb --name-by-column > {os.path.relpath(models)}")
    run(python, "-P", "-m", "devtools.demo_project.connect", env=env)
    inspectdb = ["-P", "-m", "django", "inspectdb", "--name-by-column"]
    models.write_text(run(python, *inspectdb, env=env), "utf-8")
    progress("django-admin check")
    print(
        run(python, "-P", "-m", "django", "check", "--database=default", env=env),
        flush=True,
    )
    if args.serve:
        return serve(python, env, "legacy", args.port)
    return subprocess.call([python, "-P", "-m", "devtools.demo_project.tour"], env=env)
