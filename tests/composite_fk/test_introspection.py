from django.db import IntegrityError, connection, models, transaction
from django.test import TestCase, TransactionTestCase

from .models import Book, Pair, Post, Swapped, Tenant, User


class ForeignKeyTests(TestCase):
    def get_foreign_keys(self, model):
        with connection.cursor() as cursor:
            return connection.introspection.get_foreign_keys(
                cursor, model._meta.db_table
            )

    def test_shared_column(self):
        self.assertCountEqual(
            [key[:3] for key in self.get_foreign_keys(Post)],
            [
                (("tenant_id",), Tenant._meta.db_table, ("id",)),
                (("tenant_id", "author_id"), User._meta.db_table, ("tenant_id", "id")),
                (("tenant_id", "editor_id"), User._meta.db_table, ("tenant_id", "id")),
            ],
        )

    def test_pairs(self):
        (key,) = self.get_foreign_keys(Swapped)
        self.assertEqual(key.to_table, Pair._meta.db_table)
        self.assertEqual(dict(zip(key.columns, key.to_columns)), {"x": "a", "y": "b"})

    def test_delete_rule(self):
        (key,) = self.get_foreign_keys(Book)
        self.assertIs(key.on_delete, models.DB_CASCADE)


class CheckConstraintsTests(TransactionTestCase):
    available_apps = ["composite_fk"]

    def test_members_are_checked_together(self):
        Pair.objects.bulk_create([Pair(a=1, b=2), Pair(a=3, b=4)])
        Post.objects.create(tenant=Tenant.objects.create())
        with connection.constraint_checks_disabled(), transaction.atomic():
            Swapped.objects.create(x=1, y=2)
            connection.check_constraints()
            Swapped.objects.create(x=1, y=4)
            with self.assertRaisesMessage(IntegrityError, "(1, 4)"):
                connection.check_constraints()
            transaction.set_rollback(True)
