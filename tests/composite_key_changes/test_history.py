from unittest import mock

from composite_migrations.base import fk

from django.db import connection, migrations, models
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.optimizer import MigrationOptimizer
from django.db.migrations.state import ProjectState
from django.test import SimpleTestCase

from .base import KeyChangeTestCase, key, labelled
from .schemas import cities, links, populate_links, populate_tenants, tenants

TENANT_ID = ("tenant", "id")


def make_migration(app_label, *operations):
    migration = migrations.Migration("by_hand", app_label)
    migration.operations = operations
    return migration


class HistoryTests(KeyChangeTestCase):
    def run_both_ways(self, migration):
        with connection.schema_editor() as editor:
            migration.apply(self.get_state(), editor)
        with connection.schema_editor() as editor:
            migration.unapply(self.get_state(), editor)

    def test_run_python_around_the_change(self):
        self.migrate(tenants())
        populate_tenants(self.creator())
        seen = []

        def visit(apps, schema_editor):
            post = apps.get_model("cmb.Post").objects.get(label="full")
            seen.append((post.author.pk, post.badge.owner.label))
            post.save()

        self.run_both_ways(
            make_migration(
                "cma",
                migrations.RunPython(visit, visit),
                migrations.AlterPrimaryKey("User", "pk", key(*TENANT_ID)),
                migrations.RunPython(visit, visit),
            )
        )
        self.assertEqual(seen, [(2, "cy"), ((2, 2), "cy"), ((2, 2), "cy"), (2, "cy")])

    def test_in_the_migration_that_creates_the_tables(self):
        expected = self.get_fresh_schema(links(True)[:2])
        creations = [
            migrations.CreateModel(name, list(fields.items()))
            for _, name, fields, _, _ in links(False)[:2]
        ]
        change = migrations.AlterPrimaryKey("Link", "pk", key("a", "b"))
        with connection.schema_editor() as editor:
            make_migration("cma", *creations, change).apply(ProjectState(), editor)
        self.assertEqual(self.get_schema(), expected)

    def test_collected_sql_does_the_change(self):
        expected = self.get_fresh_schema(links(True))
        self.migrate(links(False))
        populate_links(self.creator())
        references = self.get_references()
        keys = self.write(links(True))
        statements = self.get_sql(keys)
        with connection.schema_editor() as editor:
            for sql in statements:
                editor.execute(sql.removesuffix(";"), None)
        self.applied += keys
        self.assertEqual(self.get_schema(), expected)
        self.assertEqual(self.get_references(), references)

    def test_collected_sql_before_the_tables_exist(self):
        self.applied += self.write(links(False))
        sql = "\n".join(self.get_sql(self.write(links(True))))
        self.assertIn("link_a_id", sql)
        self.assertRegex(sql, "DROP (CONSTRAINT|FOREIGN KEY|TABLE)")

    def test_squash(self):
        def in_one_app(definitions):
            return [("cma", *rest) for _, *rest in definitions]

        for versions in [
            [tenants(), tenants(TENANT_ID, shared=True)],
            [links(False), links(True), links(True, ("b", "a"))],
            [cities(), cities("name"), cities("name", models.CharField(max_length=9))],
        ]:
            final = in_one_app(versions[-1])
            expected = self.get_fresh_schema(final)
            for version in versions:
                self.applied += self.write(in_one_app(version))
            operations = [
                op for key in self.applied for op in self.load(key).operations
            ]
            optimized = MigrationOptimizer().optimize(operations, "cma")
            with connection.schema_editor() as editor:
                make_migration("cma", *optimized).apply(ProjectState(), editor)
            self.assertEqual(self.get_schema(), expected)
            self.drop_tables()
            self.reset()

    def test_reversal_keeps_later_changes_to_referrers(self):
        def with_size(definitions):
            definitions[-1][2]["size"] = models.IntegerField(default=3)
            return definitions

        expected = self.get_fresh_schema(with_size(links(False)))
        self.migrate(links(False))
        populate_links(self.creator())
        self.migrate(links(True))
        self.migrate(with_size(links(True)))
        executor = MigrationExecutor(connection)
        for node in self.applied:
            self.graph.nodes[node] = self.load(node)
        executor.loader.graph = self.graph
        executor.loader.applied_migrations = dict.fromkeys(self.applied)
        executor.migrate([("cma", "0001_initial")])
        self.assertEqual(self.get_schema(), expected)

    def test_depends_on_referring_apps(self):
        self.migrate(links(False))
        (change,) = self.detect(links(True))["cma"]
        self.assertIn(("cmb", "0001_initial"), change.dependencies)

    def test_warns_of_dropped_values(self):
        self.migrate(links(False))
        (operation,) = self.detect(links(True))["cma"][0].operations
        self.assertEqual(
            operation.warnings[0],
            "The values of cma.link.id are dropped. Reversing the migration cannot "
            "bring them back.",
        )

    def test_lists_generic_references_if_the_members_change(self):
        def schema(**fields):
            return [labelled("a.Item", no=models.IntegerField(), **fields)]

        self.migrate(
            schema(code=models.CompositeField("no", "label", primary_key=True))
        )
        with mock.patch(
            "django.db.migrations.keys.detection.get_generic_references",
            return_value=[(("cma.tag", "kind", "object_id"), True)],
        ):
            (renamed,), (reordered,) = (
                self.detect(schema(pk=key(*members)))["cma"][0].operations
                for members in [("no", "label"), ("label", "no")]
            )
        self.assertEqual(renamed.generic_references, ())
        self.assertEqual(
            reordered.generic_references, [("cma.tag", "kind", "object_id")]
        )

    def test_new_unique_key_and_relation_in_one_run(self):
        def schema(linked):
            def relation(to):
                target = {"null": True, "to_field": ("label", "no")}
                return {f"to_{to[2:].lower()}": fk(to, **target)} if linked else {}

            options = {"unique_together": {("label", "no")}} if linked else {}
            no = {"no": models.IntegerField(default=1)}
            return [
                labelled(
                    "a.Hen", options, **no, **relation("a.Hen"), **relation("b.Egg")
                ),
                labelled("b.Egg", options, **no, **relation("a.Hen")),
            ]

        def populate(create):
            create("a.Hen", "hen")
            create("b.Egg", "egg")

        self.assertRekeys(schema(False), schema(True), populate)

    def test_files_from_before_this_operation(self):
        """These are the operations that Django 6.1.4 writes for the models."""

        def get_fields():
            owner = models.ForeignObject(
                from_fields=("tenant", "no"),
                on_delete=models.CASCADE,
                related_name="+",
                to="cma.user",
                to_fields=("tenant", "no"),
            )
            pk = models.CompositePrimaryKey(
                "tenant",
                "no",
                blank=True,
                editable=False,
                primary_key=True,
                serialize=False,
            )
            columns = {"tenant": models.IntegerField(), "no": models.IntegerField()}
            return (
                {"pk": pk, **columns},
                {"id": models.AutoField(primary_key=True), **columns},
                owner,
            )

        user, post, owner = get_fields()
        migration = make_migration(
            "cma",
            migrations.CreateModel("User", list(user.items())),
            migrations.CreateModel("Post", list(post.items())),
            migrations.AddField("post", "owner", owner),
            migrations.RemoveField("user", "pk"),
            migrations.AddField("user", "pk", user["pk"]),
        )
        with connection.schema_editor() as editor:
            state = migration.apply(ProjectState(), editor)
        self.get_state = lambda: state
        user, post, owner = get_fields()
        definitions = [
            ("cma", "User", user, {}, None),
            ("cma", "Post", {**post, "owner": owner}, {}, None),
        ]
        self.assertEqual(self.detect(definitions), {})


class OperationTests(SimpleTestCase):
    def test_describe(self):
        operation = migrations.AlterPrimaryKey("User", "pk", key(*TENANT_ID))
        self.assertEqual(
            operation.formatted_description(),
            "~ Alter primary key of User to (tenant, id)",
        )
        self.assertEqual(operation.migration_name_fragment, "alter_user_primary_key")

    def test_bad_arguments(self):
        with self.assertRaisesMessage(ValueError, "must have primary_key=True"):
            migrations.AlterPrimaryKey("User", "no", models.IntegerField())
        with self.assertRaisesMessage(ValueError, "relations must map"):
            migrations.AlterPrimaryKey(
                "User", "pk", key("a", "b"), relations={"author": {}}
            )

    def test_folds_into_create_model(self):
        _, name, fields, _, _ = links(False)[1]
        (created,) = MigrationOptimizer().optimize(
            [
                migrations.CreateModel(name, list(fields.items())),
                migrations.AlterPrimaryKey(name, "pk", key("a_id", "b")),
                migrations.RenameField(name, "a", "c"),
            ],
            "cma",
        )
        fields = dict(created.fields)
        self.assertCountEqual(fields, ["pk", "c", "b", "label"])
        self.assertEqual(fields["pk"].field_names, ("c_id", "b"))
