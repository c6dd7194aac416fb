"""Schema editors that take each field for one column, or for none."""

from unittest import skipIf

from django.db import connection, migrations, models
from django.db.migrations.state import ProjectState
from django.test import TransactionTestCase


class OneColumnEditor(connection.SchemaEditorClass):
    def create_model(self, model):
        opts, definitions = model._meta, []
        for field in opts.local_fields:
            if definition := self.column_sql(model, field)[0]:
                definitions.append(f"{self.quote_name(field.column)} {definition}")
            if field.remote_field and self._field_should_be_indexed(model, field):
                self.deferred_sql.append(self._create_index_sql(model, fields=[field]))
        if isinstance(opts.pk, models.CompositePrimaryKey):
            definitions.append(self._pk_constraint_sql(opts.pk.columns))
        for names in opts.unique_together:
            fields = [opts.get_field(name) for name in names]
            self.deferred_sql.append(self._create_unique_sql(model, fields))
        table = self.quote_name(opts.db_table)
        self.execute(f"CREATE TABLE {table} ({', '.join(definitions)})")
        for field in opts.local_many_to_many:
            self.create_model(field.remote_field.through)

    def add_field(self, model, field):
        if field.column:
            super().add_field(model, field)

    def remove_field(self, model, field):
        if field.column:
            super().remove_field(model, field)


@skipIf(connection.vendor == "sqlite", "It can't add constraints to a table.")
class OneColumnEditorTests(TransactionTestCase):
    available_apps = []
    columns = ["user_tenant", "user_id"]

    def setUp(self):
        self.state = ProjectState()
        self.create(
            "User",
            pk=models.CompositePrimaryKey("tenant", "id"),
            tenant=models.IntegerField(),
            id=models.IntegerField(),
        )

    def apply(self, operation):
        migration = migrations.Migration("name", "one_column")
        migration.operations = [operation]
        with OneColumnEditor(connection) as editor:
            self.state = migration.apply(self.state, editor)

    def create(self, name, **fields):
        self.apply(migrations.CreateModel(name, list(fields.items())))
        self.addCleanup(self.apply, migrations.DeleteModel(name))

    def get_constraints(self, table, kind):
        with connection.cursor() as cursor:
            table = f"one_column_{table}"
            found = connection.introspection.get_constraints(cursor, table)
        return [info["columns"] for info in found.values() if info[kind]]

    def test_create_model(self):
        self.create("Post", user=models.ForeignKey("User", models.CASCADE))
        self.assertEqual(self.get_constraints("post", "foreign_key"), [self.columns])

    def test_named_key(self):
        self.create(
            "Seat",
            key=models.CompositeField("line", "number", primary_key=True),
            line=models.IntegerField(),
            number=models.IntegerField(),
        )
        keys = self.get_constraints("seat", "primary_key")
        self.assertEqual(keys, [["line", "number"]])

    def test_relation_as_key(self):
        user = models.OneToOneField("User", models.CASCADE, primary_key=True)
        self.create("Profile", user=user)
        for kind in ("primary_key", "foreign_key"):
            self.assertEqual(self.get_constraints("profile", kind), [self.columns])

    def test_add_and_remove_relation(self):
        self.create("Post")
        user = models.ForeignKey("User", models.CASCADE, null=True)
        self.apply(migrations.AddField("Post", "user", user))
        self.assertEqual(self.get_constraints("post", "foreign_key"), [self.columns])
        self.apply(migrations.RemoveField("Post", "user"))
        self.assertEqual(self.get_constraints("post", "foreign_key"), [])

    def test_many_to_many_table(self):
        self.create("Post", users=models.ManyToManyField("User"))
        keys = self.get_constraints("post_users", "unique")
        self.assertIn(["post_id", *self.columns], keys)
        self.assertIn(self.columns, self.get_constraints("post_users", "foreign_key"))
