from django.db import connection, migrations

from .base import KeyChangeTestCase, key
from .schemas import blog, populate_blog


class OperationTests(KeyChangeTestCase):
    def test_written_by_hand(self):
        self.start(blog(), populate_blog)
        migration = migrations.Migration("0002", "cma")
        migration.operations = [
            migrations.AlterPrimaryKey("user", "pk", key("tenant", "id"))
        ]
        with connection.schema_editor() as editor:
            state = migration.apply(self.get_state(), editor)
        post = state.apps.get_model("cma.Post").objects.get(label="by ann")
        self.assertEqual(post.author_pk, (2, 1))
        with connection.schema_editor() as editor:
            migration.unapply(self.get_state(), editor)
        self.assertEqual(self.get_model("a.Post").objects.get(author=1).label, "by ann")

    def test_generic_references_must_be_triples(self):
        with self.assertRaisesMessage(
            ValueError, "generic_references must hold tuples"
        ):
            migrations.AlterPrimaryKey(
                "user", "pk", key("a", "b"), generic_references=["app.tag"]
            )
