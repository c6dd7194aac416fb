from django.db import connection, models
from django.test import SimpleTestCase, TestCase

from .models import Book, Span


class ConcreteFieldTests(SimpleTestCase):
    def test_column_behavior_needs_no_options(self):
        class Column(models.ConcreteField):
            def get_internal_type(self):
                return "IntegerField"

        column = Column()
        self.assertEqual(
            column.db_type(connection), models.IntegerField().db_type(connection)
        )
        self.assertEqual(column.get_db_prep_save(3, connection), 3)
        self.assertFalse(hasattr(column, "formfield"))

    def test_plain_field(self):
        field = Book._meta.get_field("start")
        self.assertEqual(field.concrete_fields, (field,))
        self.assertIs(field.is_composite, False)
        self.assertIs(field.is_virtual, False)


class VirtualFieldTests(TestCase):
    field = Book._meta.get_field("pages")

    def test_defaults(self):
        self.assertIs(self.field.editable, False)
        self.assertIs(self.field.serialize, False)
        self.assertIs(self.field.concrete, False)
        self.assertIsNone(self.field.db_type(connection))

    def test_clone_keeps_options(self):
        clone = Span(editable=True).clone()
        self.assertIs(clone.editable, True)
        self.assertIs(clone.serialize, False)

    def test_meta(self):
        self.assertIn(self.field, Book._meta.virtual_fields)
        self.assertIn(self.field, Book._meta.get_fields())
        self.assertNotIn(self.field, Book._meta.fields)
        self.assertEqual([f.name for f in self.field.concrete_fields], ["start", "end"])

    def test_resolve_concrete_values(self):
        self.assertEqual(self.field.resolve_concrete_values(iter([1, 2])), (1, 2))
        self.assertEqual(self.field.resolve_concrete_values(None), (None, None))
        with self.assertRaisesMessage(ValueError, "'pages' must have 2 elements."):
            self.field.resolve_concrete_values([1])
        with self.assertRaisesMessage(ValueError, "'pages' must be a list or a tuple."):
            self.field.resolve_concrete_values("12")
