"""
Write what is missing from stored/. To add a case, add it to objects.py or
queries.py, and delete the JSON files that list its kind. Then run this here,
with the tree that commit b5bcbda assembles:

    PYTHONPATH=TREE:$PWD/../scripts TEST_VENDOR=sqlite python record.py

Another TEST_VENDOR adds the names that its database gets.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from io import StringIO
from pathlib import Path

import descriptions
import storage

import django
from django.core.management import call_command
from django.db import connection

HERE = Path(__file__).parent
APPS = ["accounts", "shop"]


def record_migrations() -> None:
    """Run makemigrations on each version of the models, in a copy."""
    with tempfile.TemporaryDirectory() as scratch:
        project = shutil.copytree(HERE, Path(scratch, "project"))
        # makemigrations needs a package to create its own in.
        (project / "stored").mkdir(exist_ok=True)
        (project / "stored" / "__init__.py").touch()
        for version in descriptions.VERSIONS:
            for app in APPS:
                old = HERE / "history" / str(version) / f"{app}.py"
                source = old if old.exists() else HERE / app / "models.py"
                shutil.copyfile(source, project / app / "models.py")
            command = [sys.executable, "-B", "-m", "django", "makemigrations", *APPS]
            command += [f"--name=v{version}", "--no-header"]
            # Confirm each rename.
            subprocess.run(command, cwd=project, input=b"y\n" * 9, check=True)
        shutil.copytree(project / "stored/migrations", storage.FOLDER / "migrations")


def record_fixtures() -> None:
    for name, natural in [("plain", False), ("natural", True)]:
        for format in storage.FORMATS:
            out = StringIO()
            call_command(
                "dumpdata", *APPS, format=format, natural_foreign=natural, stdout=out
            )
            storage.create(f"fixtures/{name}.{format}", out.getvalue().encode())


def record_objects() -> None:
    # These import the models.
    import objects
    import queries
    import rows

    rows.number_content_types()
    rows.create()
    storage.write("rows", rows.read())
    record_fixtures()
    keys, instances, saves, results = {}, {}, {}, {}
    for name, key in objects.get_keys().items():
        storage.write_pickle("keys", name, key)
        keys[name] = descriptions.describe_key(key)
    for name, obj in objects.get_instances().items():
        storage.write_pickle("instances", name, obj)
        instances[name] = descriptions.describe_instance(obj)
    for name, obj in objects.get_instances().items():
        saves[name] = descriptions.describe_save(obj)
    for name, queryset in queries.get_queries().items():
        storage.write_pickle("queries", name, queryset.query)
        storage.write_pickle("querysets", name, queryset)
        results[name] = descriptions.describe_rows(queryset)
    storage.write("keys", keys)
    storage.write("instances", instances)
    storage.write("saves", saves)
    storage.write("queries", results)


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "settings"
    if not (storage.FOLDER / "migrations").exists():
        record_migrations()
    django.setup()
    name = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True)
    try:
        storage.write(storage.schema_name(), dict(descriptions.describe_schemas()))
        record_objects()
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)


if __name__ == "__main__":
    main()
