from django.contrib.contenttypes.fields import GenericForeignKey
from django.db import connection, models
from django.test import TestCase
from django.test.utils import isolate_apps

from .models import Author, Biography, Book


class AuxiliaryFieldTests(TestCase):
    def test_foreign_key_stands_in_for_its_field(self):
        relation = Book._meta.get_field("author")
        (field,) = relation.auxiliary_fields
        self.assertEqual((field.name, field.column), ("author_id", "author_id"))
        self.assertIs(relation.concrete, True)
        self.assertEqual(relation.concrete_fields, (relation,))
        self.assertIs(Book._meta.get_field("author_id"), relation)
        self.assertNotIn(field, Book._meta.get_fields())
        self.assertIn(field, Book._meta.get_fields(include_auxiliary=True))
        self.assertIn(relation, Book._meta.get_fields(include_auxiliary=True))

    def test_auto_field_becomes_its_integer_field(self):
        for auto, plain in [
            (models.SmallAutoField, models.SmallIntegerField),
            (models.AutoField, models.IntegerField),
            (models.BigAutoField, models.BigIntegerField),
        ]:
            with self.subTest(auto):
                field = auto(primary_key=True).create_auxiliary_copy()
                self.assertIsInstance(field, plain)
                self.assertNotIsInstance(field, models.AutoField)
                self.assertEqual(field.db_type(connection), plain().db_type(connection))
                self.assertIs(field.db_returning, False)

    def test_options_are_not_copied(self):
        source = models.CharField(max_length=5, unique=True, default="a", db_index=True)
        self.assertIs(source.unique, True)
        field = source.create_auxiliary_copy()
        self.assertEqual(field.max_length, 5)
        self.assertEqual((field.unique, field.db_index), (False, False))
        self.assertIsNone(field.get_default())
        positive = models.PositiveIntegerField().create_auxiliary_copy()
        self.assertIsNone(positive.db_parameters(connection)["check"])

    def test_reference_to_a_relation(self):
        field = Biography._meta.pk.create_auxiliary_copy()
        self.assertIs(field.is_relation, False)
        self.assertEqual(
            field.db_type(connection), Author._meta.pk.rel_db_type(connection)
        )

    @isolate_apps("field_classes")
    def test_custom_target(self):
        class Code(models.AutoField):
            def rel_db_type(self, connection):
                return "custom"

            def get_prep_value(self, value):
                return int(value, 16)

        class Target(models.Model):
            code = Code(primary_key=True)

        class Source(models.Model):
            target = models.ForeignKey(Target, models.CASCADE)

        relation = Source._meta.get_field("target")
        self.assertEqual(relation.db_type(connection), "custom")
        self.assertEqual(relation.get_db_prep_save("ff", connection), 255)

    def test_relations_are_virtual(self):
        readers = Book._meta.get_field("readers")
        self.assertIsInstance(readers, models.VirtualField)
        self.assertEqual(readers.concrete_fields, ())
        self.assertIs(readers.editable, True)
        self.assertIsInstance(GenericForeignKey(), models.VirtualField)
        self.assertNotIn(Book._meta.get_field("author"), Book._meta.virtual_fields)
