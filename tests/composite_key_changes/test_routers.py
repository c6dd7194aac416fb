"""A referrer that a router keeps in another database."""

from django.db import IntegrityError, connections, models
from django.test import override_settings

from .base import KeyChangeTestCase
from .schemas import blog


class PostRouter:
    def allow_migrate(self, db, app_label, model_name=None, **hints):
        return (db == "other") == (model_name == "post")


@override_settings(DATABASE_ROUTERS=[PostRouter()])
class RouterTests(KeyChangeTestCase):
    databases = {"default", "other"}

    def schema(self, members=None, name="tenant", **author):
        definitions = blog(
            members,
            author={"db_constraint": False, **author},
            tenant=models.IntegerField(default=2),
        )
        fields = definitions[0][2]
        fields[name] = fields.pop("tenant")
        return definitions

    def run_on(self, alias, keys, backwards=False):
        for key in reversed(keys) if backwards else keys:
            earlier = self.applied[: self.applied.index(key)]
            migration = self.load(key)
            with connections[alias].schema_editor() as editor:
                run = migration.unapply if backwards else migration.apply
                run(self.get_state(earlier), editor)

    def migrate_both(self, definitions):
        keys = self.migrate(definitions)
        self.run_on("other", keys)
        return keys

    def read_posts(self, columns):
        return self.execute(
            f"SELECT {columns} FROM cma_post", using=connections["other"]
        )

    def setUp(self):
        super().setUp()
        self.migrate_both(self.schema())
        self.addCleanup(self.execute, "DROP TABLE cma_post", using=connections["other"])
        self.creator()("a.User", "ann", tenant=2)

    def add_post(self, **values):
        self.get_model("a.Post").objects.using("other").create(**values)

    def test_without_references(self):
        self.add_post()
        keys = self.migrate_both(self.schema(("tenant", "id")))
        self.assertEqual(self.read_posts("author_tenant, author_id"), [(None, None)])
        self.run_on("other", keys, backwards=True)
        self.assertIsNone(
            self.get_state(self.applied[:1])
            .apps.get_model("cma.Post")
            .objects.using("other")
            .get()
            .author
        )

    def test_references_that_need_a_join(self):
        self.add_post(author_id=1)
        keys = self.write(self.schema(("tenant", "id")))
        message = "cma_post: it's in the database 'other', apart from cma_user"
        with self.assertStops(message):
            self.apply(keys)
        self.applied += keys
        with self.assertRaisesMessage(IntegrityError, message):
            self.run_on("other", keys)

    def test_shared_member(self):
        self.add_post(author_id=1)
        self.migrate_both(
            self.schema(("tenant", "id"), enclosed_fields=("tenant", None))
        )
        self.assertEqual(
            self.get_model("a.Post").objects.using("other").get().author_pk, (2, 1)
        )

    def test_renamed_member(self):
        self.migrate_both(self.schema(("tenant", "id")))
        self.add_post(author_pk=(2, 1))
        self.migrate_both(self.schema(("org", "id"), name="org"))
        self.assertEqual(self.read_posts("author_org, author_id"), [(2, 1)])
