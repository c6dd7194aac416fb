from composite_migrations.base import MigrationTestCase, model

from django.db import IntegrityError, models


def version(field_class, composite, **other_fields):
    def key():
        if not composite:
            return {}
        return {
            "pk": models.CompositePrimaryKey("tenant", "id"),
            "tenant": models.IntegerField(default=1),
            "id": models.IntegerField(),
        }

    flags = {"flags": field_class("cma.flag")} if field_class else {}
    return [
        model("a.Flag", **key()),
        model("a.Post", **key(), **flags, **other_fields),
    ]


class SingleKeyTests(MigrationTestCase):
    available_apps = ["one_to_many"]
    composite = False

    def setUp(self):
        super().setUp()
        self.many = version(models.ManyToManyField, self.composite)
        self.one = version(models.OneToManyField, self.composite)

    def link(self, *pairs):
        apps = self.get_state().apps
        for post_id, flag_id in pairs:
            post, _ = apps.get_model("cma.Post").objects.get_or_create(id=post_id)
            flag, _ = apps.get_model("cma.Flag").objects.get_or_create(id=flag_id)
            post.flags.add(flag)

    def assertLinks(self, *pairs):
        posts = self.get_model("a.Post").objects.filter(flags__isnull=False)
        self.assertCountEqual(posts.values_list("id", "flags__id"), pairs)

    def test_add_and_remove(self):
        self.assertMigrates(version(None, self.composite), self.one)

    def test_from_many_to_many(self):
        with self.changing(self.many, self.one, lambda: self.link((1, 1), (1, 2))):
            self.link((2, 2))
            self.assertLinks((1, 1), (2, 2))
        self.link((1, 2))
        self.assertLinks((1, 1), (2, 2), (1, 2))

    def test_to_many_to_many(self):
        with self.changing(self.one, self.many, lambda: self.link((1, 1), (2, 2))):
            self.assertLinks((1, 1), (2, 2))

    def test_shared_targets_stop_the_migration(self):
        self.migrate(self.many)
        self.link((1, 7), (2, 7), (2, 8))
        schema = self.get_schema()
        extra = models.IntegerField(null=True)
        keys = self.write(version(models.OneToManyField, self.composite, extra=extra))
        self.assertTrue(self.get_sql(keys))
        with self.assertRaisesMessage(IntegrityError, "2 row(s) share") as context:
            self.apply(keys)
        sample = "(1, 7, 1, 2)" if self.composite else "(7, 2)"
        self.assertIn(sample, str(context.exception))
        self.assertEqual(self.get_schema(), schema)
        self.assertLinks((1, 7), (2, 7), (2, 8))

    def test_shared_targets_stop_a_reversal(self):
        self.migrate(self.one)
        keys = self.migrate(self.many)
        self.link((1, 7), (2, 7))
        schema = self.get_schema()
        with self.assertRaisesMessage(IntegrityError, "Leave each target one owner"):
            self.unapply(keys)
        self.assertEqual(self.get_schema(), schema)


class CompositeKeyTests(SingleKeyTests):
    composite = True

    def test_keys_change(self):
        single = version(models.OneToManyField, composite=False)
        with self.changing(single, self.one, lambda: self.link((1, 1), (2, 2))):
            self.assertLinks((1, 1), (2, 2))
