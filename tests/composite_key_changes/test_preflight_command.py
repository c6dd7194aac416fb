from io import StringIO
from unittest import mock

from django.core.management import call_command
from django.db import connection, migrations, models
from django.test.utils import CaptureQueriesContext

from .base import KeyChangeTestCase, no_renames
from .schemas import blog, populate_blog

TENANT_CODE = ("tenant", "code")


class PreflightCommandTests(KeyChangeTestCase):
    def preflight(self, status=0, plan=None):
        out, executor, found = StringIO(), self.get_executor(), 0
        executor.loader.check_consistent_history = lambda connection: None
        if plan:
            planner = executor.migration_plan
            executor.migration_plan = lambda targets, clean_start=False: (
                planner(targets, True) if clean_start else plan
            )
        target = "django.core.management.commands.migrate.MigrationExecutor"
        with (
            mock.patch(target, return_value=executor),
            CaptureQueriesContext(connection) as queries,
        ):
            try:
                call_command("migrate", preflight=True, stdout=out, no_color=True)
            except SystemExit as exit:
                found = exit.code
        self.assertEqual(found, status)
        self.assertLessEqual(
            {query["sql"].split()[0] for query in queries},
            {"PRAGMA", "SELECT", "SHOW", "WITH"},
        )
        return out.getvalue()

    def test_nothing_pending(self):
        self.write(blog())
        self.assertEqual(self.preflight(), "No pending primary key changes.\n")

    def test_no_obstacles(self):
        self.start(blog(), populate_blog)
        self.write(blog(TENANT_CODE), no_renames())
        lock = connection.SchemaEditorClass.key_preflight_class.locks[0]
        self.assertEqual(
            self.preflight().splitlines()[1:],
            [
                "  Tables:",
                f"    cma_post: 3 rows; {lock}",
                f"    cma_user: 2 rows; {lock}",
                "  No obstacles.",
            ],
        )

    def test_obstacles(self):
        self.start(blog(), populate_blog)
        self.creator()("a.User", "twin", tenant=1, code="b")
        self.execute("CREATE VIEW cm_view AS SELECT id FROM cma_user")
        self.write(blog(extra=models.IntegerField(null=True)))
        self.write_after_pending(
            blog(TENANT_CODE, extra=models.IntegerField(null=True))
        )
        output = self.preflight(status=1)
        self.assertIn("Alter primary key of user to (tenant, code)", output)
        self.assertIn("cma_user: the view cm_view uses id", output)
        self.assertIn("cma_user: 1 duplicate value(s)", output)

    def write_after_pending(self, definitions):
        applied, self.applied = self.applied, list(self.graph.nodes)
        self.write(definitions, no_renames())
        self.applied = applied

    def test_backwards(self):
        self.start(blog(), populate_blog)
        (name,) = self.migrate(blog(("tenant", "id")))
        self.creator()("a.User", "twin", pk=(1, 1))
        output = self.preflight(status=1, plan=[(self.graph.nodes[name], True)])
        self.assertIn("(reversed)", output)
        self.assertIn("1 duplicate value(s) of the new key (id)", output)

    def test_tables_are_not_created_yet(self):
        self.write(blog())
        self.write_after_pending(blog(TENANT_CODE))
        output = self.preflight()
        self.assertIn("cma_user: not created yet", output)
        self.assertIn(
            "Not checked:\n    cma.Post is created by an earlier operation", output
        )

    def test_member_is_not_added_yet(self):
        self.start(blog(), populate_blog)
        self.write(
            blog(("no", "code"), user={"no": models.IntegerField(default=1)}),
            no_renames(),
        )
        self.assertIn(
            "cma.User.no is created by an earlier operation", self.preflight()
        )

    def test_after_a_data_migration(self):
        self.start(blog(), populate_blog)
        self.creator()("a.User", "twin", tenant=1, code="b")
        (name,) = self.write(blog(TENANT_CODE), no_renames())
        self.graph.nodes[name].operations.insert(0, migrations.RunSQL("DELETE"))
        self.assertIn(
            "may change the rows or the schema (Raw SQL operation)", self.preflight()
        )
