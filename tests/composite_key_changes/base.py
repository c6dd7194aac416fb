from contextlib import contextmanager

from composite_migrations.base import MigrationTestCase, model

from django.db import IntegrityError, connection, models
from django.db.migrations import journal
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.questioner import MigrationQuestioner
from django.test.utils import CaptureQueriesContext


def labelled(label, /, options=None, bases=None, **fields):
    """Describe a model whose rows can be told apart whatever their key is."""
    if not bases:
        fields["label"] = models.CharField(max_length=20)
    return model(label, options, bases, **fields)


def key(*names):
    return models.CompositePrimaryKey(*names)


def auto_member():
    return models.AutoField(primary_key=False)


def no_renames():
    return MigrationQuestioner({"ask_initial": True})


class KeyChangeTestCase(MigrationTestCase):
    available_apps = ["composite_key_changes"]

    def drop_tables(self):
        introspection = connection.introspection
        with connection.cursor() as cursor:
            for info in introspection.get_table_list(cursor):
                if info.type == "v" and info.name.startswith("cm"):
                    cursor.execute(f"DROP VIEW {info.name}")
            if journal.has_table(connection):
                cursor.execute(f"DROP TABLE {journal.TABLE}")
        super().drop_tables()
        if connection.vendor == "sqlite" and connection.ops.has_sequence_table():
            self.execute("DELETE FROM sqlite_sequence WHERE name LIKE 'cm%'")

    def get_executor(self):
        """Return an executor of the migrations that have been written."""
        executor = MigrationExecutor(connection, self.progress_callback)
        executor.loader.graph = self.graph
        executor.loader.applied_migrations = dict.fromkeys(self.applied)

        def record(app_label, name, forward=True):
            key = app_label, name
            self.applied = [other for other in self.applied if other != key] + [
                key
            ] * forward

        executor.record_migration = record
        return executor

    def progress_callback(self, action, migration=None, fake=False):
        pass

    def run_executor(self, keys, backwards=False):
        """Do what migrate does, with those of keys that are left to do."""
        keys = [key for key in keys if (key in self.applied) == backwards]
        plan = [(self.graph.nodes[key], backwards) for key in keys]
        self.get_executor().migrate(None, plan[::-1] if backwards else plan)

    def get_schema(self):
        schema = super().get_schema()
        with connection.cursor() as cursor:
            for table, description in schema.items():
                found = connection.introspection.get_constraints(cursor, table).values()
                description["indexes"] = sorted(
                    c["columns"] for c in found if c["index"] and not c["unique"]
                )
                description["checks"] = sorted(
                    c["columns"] for c in found if c["check"]
                )
                description["auto"] = [
                    column.name
                    for column in connection.introspection.get_table_description(
                        cursor, table
                    )
                    if "auto_increment" in getattr(column, "extra", "")
                    or getattr(column, "is_autofield", False)
                ]
        return schema

    def execute(self, *statements, using=connection):
        """
        Run SQL in which names are in double quotes. Return the last rows.
        """
        with using.cursor() as cursor:
            for sql in statements:
                cursor.execute(
                    sql.replace('"', "`") if using.vendor == "mysql" else sql
                )
            return sorted(cursor.fetchall(), key=str) if cursor.description else None

    def start(self, before, populate):
        self.migrate(before)
        populate(self.creator())

    def get_references(self):
        """Return the labels that each row's relations lead to."""
        found = {}
        for source in self.get_state().apps.get_models():
            opts = source._meta
            if opts.proxy:
                continue
            found[opts.model_name] = sorted(source.objects.values_list("label"))
            for field in (*opts.local_fields, *opts.local_many_to_many):
                if field.is_relation and not field.remote_field.parent_link:
                    pairs = source.objects.values_list("label", f"{field.name}__label")
                    found[opts.model_name, field.name] = sorted(pairs, key=str)
        return found

    def creator(self):
        """Return a function that creates a row of the current models."""
        apps = self.get_state().apps

        def create(model_label, label, **values):
            return apps.get_model(f"cm{model_label}").objects.create(
                label=label, **values
            )

        return create

    @contextmanager
    def rekeying(self, before, after, populate, questioner=None):
        """
        Migrate forwards for the block, then back. The references must last.
        """
        expected = {}

        def fill():
            populate(self.creator())
            expected.update(self.get_references())

        def check():
            found = self.get_references()
            names = found.keys() & expected.keys()
            self.assertEqual(
                {n: found[n] for n in names}, {n: expected[n] for n in names}
            )

        with self.changing(before, after, fill, questioner or no_renames()) as keys:
            check()
            yield keys
        check()
        connection.check_constraints(self.get_tables())

    def assertRekeys(self, before, after, populate, questioner=None):
        """Check the change, and the opposite one, forwards and backwards."""
        for versions in [(before, after), (after, before)]:
            with self.rekeying(*versions, populate, questioner):
                pass
            self.drop_tables()
            self.reset()

    @contextmanager
    def assertStops(self, *messages):
        """The block must fail with these messages, having changed nothing."""
        schema = self.get_schema()
        with CaptureQueriesContext(connection) as queries:
            with self.assertRaises(IntegrityError) as caught:
                yield
        for message in messages:
            self.assertIn(message, str(caught.exception))
        self.assertEqual(self.get_schema(), schema)
        if not connection.features.can_rollback_ddl:
            verbs = {query["sql"].split()[0] for query in queries}
            self.assertFalse(verbs & {"ALTER", "CREATE", "DROP", "UPDATE"})
