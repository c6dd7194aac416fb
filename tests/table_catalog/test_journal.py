from django.db import connection, migrations, models
from django.db.migrations import journal
from django.db.migrations.state import ProjectState
from django.test import TransactionTestCase


class Fragile(migrations.RunPython):
    resumable = True


class JournalTests(TransactionTestCase):
    available_apps = []

    def test_finished_operations_are_skipped(self):
        errors = [RuntimeError]

        def fail_once(apps, editor):
            if errors:
                raise errors.pop()

        migration = migrations.Migration("0001", "journal")
        migration.atomic = False
        migration.operations = [
            migrations.CreateModel("Row", [("n", models.IntegerField(db_index=True))]),
            Fragile(fail_once, migrations.RunPython.noop),
        ]

        def run(method):
            with connection.schema_editor(atomic=False) as editor:
                method(ProjectState(), editor)

        with self.assertRaises(RuntimeError):
            run(migration.apply)
        self.assertEqual(journal.get_interrupted(connection), {"journal.0001": False})
        run(migration.apply)
        self.addCleanup(run, migration.unapply)
        self.assertIs(journal.has_table(connection), False)
        # Its index had been put off until the end.
        catalog = connection.introspection.get_catalog()
        entries = catalog.get_entries(catalog.locate("journal_row"))
        self.assertIn(("n",), [entry.columns for entry in entries])
