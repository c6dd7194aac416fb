import itertools
import os
import shutil
import sys
import tempfile
import unittest
from contextlib import contextmanager
from io import StringIO
from pathlib import Path

import sqlparse

from django.apps import apps
from django.core.checks.model_checks import check_all_models
from django.core.management import call_command
from django.db import connection, connections
from django.db.utils import ConnectionHandler
from django.test import SimpleTestCase, override_settings
from django.test.utils import extend_sys_path

SAMPLES = Path(os.environ.get("SAMPLE_DATABASES", "absent"))
needs_samples = unittest.skipUnless(
    SAMPLES.is_dir(), "SAMPLE_DATABASES doesn't name the folder of sample databases."
)
app_numbers = itertools.count()


@contextmanager
def connected(alias, settings):
    wrapper = ConnectionHandler({"default": settings})["default"]
    wrapper.alias = alias
    connections[alias] = wrapper
    try:
        yield wrapper
    finally:
        wrapper.close()
        del connections[alias]


@contextmanager
def sqlite_database(alias, source=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "legacy.sqlite3")
        if source:
            shutil.copyfile(source, path)
        with connected(
            alias, {"ENGINE": "django.db.backends.sqlite3", "NAME": path}
        ) as db:
            yield db


@contextmanager
def empty_database(alias):
    """Connect to a new database of the same kind as the default one."""
    if connection.vendor == "sqlite":
        with sqlite_database(alias) as database:
            yield database
        return
    if connection.vendor not in ("mysql", "postgresql"):
        raise unittest.SkipTest("Can't create a database on this backend.")
    name = f"{connection.settings_dict['NAME']}_{alias}"
    with connection.cursor() as cursor:
        cursor.execute(f"DROP DATABASE IF EXISTS {name}")
        cursor.execute(f"CREATE DATABASE {name}")
        try:
            with connected(
                alias, {**connection.settings_dict, "NAME": name}
            ) as database:
                yield database
        finally:
            cursor.execute(f"DROP DATABASE {name}")


def run_script(database, script):
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            cursor.execute(script)
            return
        for statement in sqlparse.split(sqlparse.format(script, strip_comments=True)):
            cursor.execute(statement)


def inspect(database, *args, stderr=None):
    output = StringIO()
    call_command(
        "inspectdb", *args, database=database.alias, stdout=output, stderr=stderr
    )
    return output.getvalue()


@contextmanager
def installed(source, other_apps=()):
    """Install an app with these models, and yield its configuration."""
    name = f"legacy_{next(app_numbers)}"
    with tempfile.TemporaryDirectory() as folder, extend_sys_path(folder):
        Path(folder, name).mkdir()
        Path(folder, name, "__init__.py").touch()
        Path(folder, name, "models.py").write_text(source, "utf-8")
        try:
            with override_settings(INSTALLED_APPS=[*other_apps, name]):
                yield apps.get_app_config(name)
        finally:
            apps.all_models.pop(name, None)
            for module in [m for m in sys.modules if m.split(".")[0] == name]:
                del sys.modules[module]


def make_managed(source):
    return source.replace("managed = False", "managed = True")


def migrate(app, database):
    call_command("makemigrations", app.label, verbosity=0)
    call_command("migrate", database=database.alias, verbosity=0)


def get_keys(database):
    """Return the primary and foreign keys of each table that has a key."""
    introspection = database.introspection
    with database.cursor() as cursor:
        return {
            table: (
                primary_key,
                sorted(
                    (
                        sorted(zip(key.columns, key.to_columns)),
                        key.to_table,
                        str(key.on_delete) == "DB_CASCADE",
                    )
                    for key in introspection.get_foreign_keys(cursor, table)
                ),
            )
            for table in introspection.table_names(cursor)
            if (primary_key := introspection.get_primary_key_columns(cursor, table))
        }


class LegacyTestCase(SimpleTestCase):
    databases = {"default"}
    maxDiff = None

    def check(self, database):
        self.assertEqual(check_all_models(None, databases=[database.alias]), [])
