from contextlib import contextmanager

from django.db import connection, models
from django.db.migrations.autodetector import MigrationAutodetector
from django.db.migrations.graph import MigrationGraph
from django.db.migrations.questioner import MigrationQuestioner
from django.db.migrations.state import ModelState, ProjectState
from django.db.migrations.writer import MigrationWriter
from django.test import TransactionTestCase

PREFIX = "cm"


def model(label, /, options=None, bases=None, **fields):
    """Describe a model of the app "a" or "b", as in model("a.User", ...)."""
    app, name = label.split(".")
    if not any(field.primary_key for field in fields.values()) and not bases:
        fields = {"id": models.AutoField(primary_key=True), **fields}
    return PREFIX + app, name, fields, options or {}, bases


def fk(to, on_delete=models.CASCADE, field_class=models.ForeignKey, **kwargs):
    kwargs.setdefault("related_name", "+")
    return field_class(PREFIX + to.lower(), on_delete, **kwargs)


def make_state(definitions):
    state = ProjectState()
    for app, name, fields, options, bases in definitions:
        fields = [(name, field.clone()) for name, field in fields.items()]
        state.add_model(ModelState(app, name, fields, dict(options), bases))
    return state


def describe_table(cursor, table):
    introspection = connection.introspection
    constraints = introspection.get_constraints(cursor, table).values()
    keys = [c for c in constraints if not c["primary_key"] and not c["check"]]
    foreign_keys = introspection.get_foreign_keys(cursor, table)
    return {
        "columns": {
            column.name: (
                introspection.get_field_type(column.type_code, column),
                (
                    column.display_size
                    if "char" in str(column.type_code).lower()
                    else None
                ),
                column.internal_size if connection.vendor != "sqlite" else None,
                column.null_ok,
            )
            for column in introspection.get_table_description(cursor, table)
        },
        "primary_key": introspection.get_primary_key_columns(cursor, table),
        "foreign_keys": sorted((*key[:3], str(key.on_delete)) for key in foreign_keys),
        "unique": sorted(c["columns"] for c in keys if c["unique"]),
        "indexes": sorted(
            c["columns"]
            for c in keys
            if c["index"] and not c["unique"]
            # MySQL makes and drops these by itself.
            and (connection.vendor != "mysql" or len(c["columns"]) > 1)
        ),
    }


class MigrationTestCase(TransactionTestCase):
    """
    Runs what makemigrations writes for successive versions of some models.
    """

    available_apps = ["composite_migrations"]
    maxDiff = None

    def setUp(self):
        self.addCleanup(self.drop_tables)
        self.reset()

    def reset(self):
        self.graph = MigrationGraph()
        self.applied = []

    def get_tables(self):
        names = connection.introspection.table_names()
        return [
            name for name in names if name.startswith((f"{PREFIX}a_", f"{PREFIX}b_"))
        ]

    def drop_tables(self):
        with connection.constraint_checks_disabled(), connection.cursor() as cursor:
            template = connection.SchemaEditorClass.sql_delete_table
            for table in self.get_tables():
                cursor.execute(template % {"table": connection.ops.quote_name(table)})

    def get_schema(self):
        with connection.cursor() as cursor:
            return {table: describe_table(cursor, table) for table in self.get_tables()}

    def get_state(self, keys=None):
        state = ProjectState()
        for key in self.applied if keys is None else keys:
            self.load(key).mutate_state(state, preserve=False)
        return state

    def load(self, key):
        namespace = {}
        exec(self.graph.nodes[key].source, namespace)
        return namespace["Migration"](key[1], key[0])

    def get_model(self, label):
        return self.get_state().apps.get_model(PREFIX + label)

    def detect(self, definitions, questioner=None):
        questioner = questioner or MigrationQuestioner(
            {"ask_initial": True, "ask_rename": True, "ask_rename_model": True}
        )
        detector = MigrationAutodetector(
            self.get_state(), make_state(definitions), questioner
        )
        return detector.changes(self.graph)

    def write(self, definitions, questioner=None):
        """
        Add the detected migrations to the graph. Return their keys in order.
        """
        new = [
            m for found in self.detect(definitions, questioner).values() for m in found
        ]
        for migration in new:
            migration.source = MigrationWriter(migration).as_string()
            self.graph.add_node((migration.app_label, migration.name), migration)
        for migration in new:
            for parent in migration.dependencies:
                self.graph.add_dependency(
                    migration, (migration.app_label, migration.name), tuple(parent)
                )
        plan = (
            key
            for leaf in self.graph.leaf_nodes()
            for key in self.graph.forwards_plan(leaf)
        )
        return [key for key in dict.fromkeys(plan) if key not in self.applied]

    def apply(self, keys):
        state = self.get_state()
        for key in keys:
            with connection.schema_editor() as editor:
                state = self.load(key).apply(state, editor)
            self.applied.append(key)

    def unapply(self, keys):
        for key in reversed(keys):
            self.applied.remove(key)
            with connection.schema_editor() as editor:
                self.load(key).unapply(self.get_state(), editor)

    def migrate(self, definitions, questioner=None):
        keys = self.write(definitions, questioner)
        self.apply(keys)
        self.assertEqual(self.detect(definitions), {})
        return keys

    def get_sql(self, keys):
        state = self.get_state()
        with connection.schema_editor(collect_sql=True) as editor:
            for key in keys:
                state = self.load(key).apply(state, editor, collect_sql=True)
        return [sql for sql in editor.collected_sql if not sql.startswith("--")]

    def get_fresh_schema(self, definitions):
        """
        Return the schema of the models when they're created from nothing.
        """
        with connection.schema_editor() as editor:
            for created in make_state(definitions).apps.get_models():
                if not created._meta.proxy:
                    editor.create_model(created)
        schema = self.get_schema()
        self.drop_tables()
        return schema

    @contextmanager
    def changing(self, before, after, populate=None, questioner=None):
        """Migrate to after for the block, then back, checking each schema."""
        expected_before, expected_after = map(self.get_fresh_schema, (before, after))
        self.migrate(before)
        self.assertEqual(self.get_schema(), expected_before)
        if populate:
            populate()
        keys = self.migrate(after, questioner)
        self.assertEqual(self.get_schema(), expected_after)
        yield keys
        self.unapply(keys)
        self.assertEqual(self.get_schema(), expected_before)

    def assertMigrates(self, before, after):
        """Check the change, and the opposite one, forwards and backwards."""
        for versions in [(before, after), (after, before)]:
            with self.changing(*versions):
                pass
            self.drop_tables()
            self.reset()
