"""Without transactions for DDL, migrate finishes what it was stopped in."""

from unittest import mock

from django.db import OperationalError, connection, models
from django.db.migrations import journal
from django.db.migrations.exceptions import InconsistentMigrationHistory
from django.test import skipIfDBFeature

from .base import KeyChangeTestCase, no_renames
from .schemas import blog, populate_blog, populate_tenants, tenants


class Killed(BaseException):
    """Nothing can be sent after this, as when the process is killed."""


class Saboteur:
    """Stops a run at the nth change to the tables, before or after it."""

    verbs = ("ALTER", "CREATE", "DROP", "UPDATE")

    def __init__(self, number, error, is_applied):
        self.left, self.error, self.is_applied = number, error, is_applied

    def __call__(self, execute, sql, params, many, context):
        if self.left < 0 and self.error is Killed:
            raise Killed
        if sql.startswith(self.verbs) and journal.TABLE not in sql:
            self.left -= 1
            if self.left == -1:
                if self.is_applied:
                    execute(sql, params, many, context)
                raise self.error
        return execute(sql, params, many, context)


@skipIfDBFeature("can_rollback_ddl")
class InterruptionTests(KeyChangeTestCase):
    def interrupt(self, keys, number, error=Killed, is_applied=False, backwards=False):
        """Return whether the run was stopped."""
        try:
            with connection.execute_wrapper(Saboteur(number, error, is_applied)):
                self.run_executor(keys, backwards)
        except error:
            return True
        return False

    def check_each_statement(self, before, after, populate, **sabotage):
        schemas = {
            True: self.get_fresh_schema(before),
            False: self.get_fresh_schema(after),
        }
        self.start(before, populate)
        references = self.get_references()
        keys = self.write(after, no_renames())
        for backwards in (False, True):
            # Each run gets one statement further than the last.
            runs = 0
            while self.interrupt(
                keys,
                0 if sabotage.get("is_applied") else min(runs, 1),
                backwards=backwards,
                **sabotage,
            ):
                runs += 1
                self.assertLess(runs, 200)
            self.assertGreater(runs, 3)
            self.assertEqual(self.get_schema(), schemas[backwards])
            self.assertEqual(self.get_references(), references)
            self.assertIs(journal.has_table(connection), False)

    def test_each_statement_fails(self):
        self.check_each_statement(
            tenants(),
            tenants(("tenant", "id")),
            populate_tenants,
            error=OperationalError,
        )

    def test_killed_before_each_statement(self):
        self.check_each_statement(blog(), blog(("tenant", "code")), populate_blog)

    def test_killed_after_each_alteration(self):
        with mock.patch.object(Saboteur, "verbs", ("ALTER", "CREATE", "DROP")):
            self.check_each_statement(
                blog(), blog(("code", "id")), populate_blog, is_applied=True
            )

    def start_with_other_operations(self):
        self.start(blog(user={"old": models.IntegerField(null=True)}), populate_blog)
        self.after = blog(
            ("tenant", "id"),
            user={"new": models.IntegerField(null=True)},
            extra=models.IntegerField(null=True, db_index=True),
        )
        keys = self.write(self.after)
        self.assertIs(self.interrupt(keys, 3), True)
        return keys

    def test_other_operations_are_not_repeated(self):
        self.run_executor(self.start_with_other_operations())
        schema = self.get_schema()
        self.drop_tables()
        self.assertEqual(schema, self.get_fresh_schema(self.after))

    def test_edited_migration(self):
        keys = self.start_with_other_operations()
        del self.graph.nodes[keys[0]].operations[0]
        with self.assertRaisesMessage(InconsistentMigrationHistory, "has been edited"):
            self.run_executor(keys)

    def test_restored_backup(self):
        self.start(blog(), populate_blog)
        keys = self.write(blog(("tenant", "id")))
        self.interrupt(keys, 3)
        with connection.schema_editor() as editor:
            created = [self.get_model(name) for name in ("a.User", "a.Post")]
            for model in reversed(created):
                editor.delete_model(model)
            for model in created:
                editor.create_model(model)
        populate_blog(self.creator())
        self.run_executor(keys)
        self.assertEqual(
            self.get_model("a.Post").objects.get(author=(2, 1)).label, "by ann"
        )
