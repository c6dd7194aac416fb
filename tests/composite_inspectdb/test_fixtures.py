import tempfile
import unittest
from pathlib import Path

from django.core.management import call_command
from django.db import connection

from .base import (
    SAMPLES,
    LegacyTestCase,
    empty_database,
    inspect,
    installed,
    make_managed,
    migrate,
    needs_samples,
    sqlite_database,
)


@needs_samples
@unittest.skipUnless(connection.vendor == "postgresql", "Loads into PostgreSQL.")
class MondialTransferTests(LegacyTestCase):
    def test_dumpdata_from_sqlite(self):
        source = self.enterContext(
            sqlite_database("source", SAMPLES / "mondial" / "mondial.sqlite3")
        )
        target = self.enterContext(empty_database("target"))
        app = self.enterContext(installed(make_managed(inspect(source))))
        fixture = Path(self.enterContext(tempfile.TemporaryDirectory()), "mondial.json")
        keyed = [model for model in app.get_models() if not model._meta.pk.auto_created]
        self.assertEqual(len(keyed), 44)

        migrate(app, target)
        labels = [model._meta.label for model in keyed]
        call_command(
            "dumpdata", *labels, database="source", output=fixture, verbosity=0
        )
        call_command("loaddata", fixture, database="target", verbosity=0)

        for model in keyed:
            with self.subTest(model.__name__):
                before, after = (
                    {
                        row[0]: row
                        for row in model.objects.using(alias).values_list(
                            "pk", *(f.attname for f in model._meta.concrete_fields)
                        )
                    }
                    for alias in ("source", "target")
                )
                self.assertEqual(len(after), model.objects.using("source").count())
                self.assertEqual(after, before)
