from unittest import mock

from composite_migrations.base import MigrationTestCase, fk, model

from django.db import connection, models
from django.test import TestCase, skipUnlessDBFeature
from django.test.utils import isolate_apps


def versions(composite, **options):
    key = {"a": models.IntegerField(), "b": models.IntegerField()}
    if composite:
        key["pk"] = models.CompositePrimaryKey("a", "b")
    return [model("a.Target", **key), model("a.Row", to=fk("a.Target", **options))]


class MigrationTests(MigrationTestCase):
    available_apps = ["key_updates"]

    def get_rules(self):
        with connection.cursor() as cursor:
            (key,) = connection.introspection.get_foreign_keys(cursor, "cma_row")
        return key.on_update == "CASCADE", key.on_delete is models.DB_CASCADE

    @skipUnlessDBFeature("supports_on_update_db_cascade")
    def test_db_cascade(self):
        for composite in (False, True):
            with self.subTest(composite=composite):
                self.migrate(versions(composite))
                rules = dict.fromkeys(["on_delete", "on_update"], models.DB_CASCADE)
                keys = self.migrate(versions(composite, **rules))
                self.assertEqual(self.get_rules(), (True, True))
                self.unapply(keys)
                self.assertEqual(self.get_rules(), (False, False))
                self.drop_tables()
                self.reset()
                self.migrate(versions(composite, on_update=models.DB_CASCADE))
                self.assertEqual(self.get_rules(), (True, False))
                self.migrate(versions(composite))
                self.assertEqual(self.get_rules(), (False, False))
            self.drop_tables()
            self.reset()

    def test_python_rules_and_meta_option_run_no_sql(self):
        for composite in (False, True):
            self.migrate(versions(composite))
            after = versions(composite, on_update=models.PROTECT)
            after[0][3]["updatable_pk"] = True
            keys = self.write(after)
            self.assertEqual(self.get_sql(keys), [])
            self.apply(keys)
            self.assertEqual(self.detect(after), {})
            self.assertIs(self.get_model("a.Target")._meta.updatable_pk, True)
            field = self.get_model("a.Row")._meta.get_field("to")
            self.assertIs(field.remote_field.on_update, models.PROTECT)
            self.drop_tables()
            self.reset()


@isolate_apps("key_updates")
class CheckTests(TestCase):
    def check(self, field_class=models.ForeignKey, **options):
        class Target(models.Model):
            pass

        class Row(Target if options.get("parent_link") else models.Model):
            to = field_class(Target, models.CASCADE, **options)

        return [e.id for e in Row._meta.get_field("to").check(databases=["default"])]

    def test_default_is_left_out_of_migrations(self):
        field = models.ForeignKey("a.B", models.CASCADE, on_update=models.CASCADE)
        self.assertNotIn("on_update", field.deconstruct()[3])

    def test_unsupported_rule(self):
        msg = "on_update must be one of CASCADE, PROTECT, SET_NULL, DO_NOTHING, DB_C"
        for rule in [models.RESTRICT, models.DB_SET_NULL, None, "CASCADE"]:
            with self.subTest(rule), self.assertRaisesMessage(ValueError, msg):
                models.ForeignKey("a.B", models.CASCADE, on_update=rule)

    def test_parent_link(self):
        ids = self.check(
            models.OneToOneField, parent_link=True, on_update=models.PROTECT
        )
        self.assertEqual(ids, ["fields.E359"])

    def test_set_null(self):
        self.assertEqual(self.check(on_update=models.SET_NULL), ["fields.E360"])

    def test_set_null_on_nullable_field(self):
        self.assertEqual(self.check(on_update=models.SET_NULL, null=True), [])

    def test_db_cascade_without_constraint(self):
        ids = self.check(on_update=models.DB_CASCADE, db_constraint=False)
        self.assertIn("fields.E361", ids)

    def test_db_cascade_without_support(self):
        with mock.patch.object(
            connection.features, "supports_on_update_db_cascade", False
        ):
            self.assertEqual(self.check(on_update=models.DB_CASCADE), ["fields.E362"])
