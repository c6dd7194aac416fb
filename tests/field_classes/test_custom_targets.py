import copy
import pickle

from django.contrib.contenttypes.fields import GenericForeignKey
from django.core.exceptions import FieldError
from django.db import connection, models
from django.test import SimpleTestCase, TestCase
from django.test.utils import isolate_apps
from django.utils.module_loading import import_string

from .models import Author, Book, Gadget, Label


class Registered(models.CharField):
    subclasses = []

    def __init_subclass__(cls, *, prefix, **kwargs):
        super().__init_subclass__(**kwargs)
        cls.subclasses.append(cls)


class Code(Registered, prefix="c"):
    calls = []

    def __init__(self, *args, **kwargs):
        self.calls.append("__init__")
        super().__init__(*args, **kwargs)

    def __copy__(self):
        self.calls.append("__copy__")
        return super().__copy__()

    def set_attributes_from_name(self, name):
        self.calls.append("set_attributes_from_name")
        super().set_attributes_from_name(name)


class SlottedAutoField(models.AutoField):
    __slots__ = ("note",)


class SlottedField(models.CharField):
    __slots__ = ("note",)

    def __init__(self, *args, **kwargs):
        self.note = "kept"
        super().__init__(*args, **kwargs)


@isolate_apps("field_classes")
class CustomTargetTests(SimpleTestCase):
    def refer_to(self, key):
        class Target(models.Model):
            code = key

        class Referrer(models.Model):
            target = models.ForeignKey(Target, models.CASCADE)

        return Referrer._meta.get_field("target")

    def test_runs_no_code_of_the_targets_class(self):
        relation = self.refer_to(Code(max_length=7, primary_key=True))
        Code.calls.clear()
        self.assertIn("7", relation.db_type(connection))
        self.assertIs(type(relation.auxiliary_fields[0]), Code)
        self.assertEqual(Code.calls, [])
        self.assertEqual(Registered.subclasses, [Code])

    def test_auto_field_with_slots(self):
        relation = self.refer_to(SlottedAutoField(primary_key=True))
        self.assertIs(type(relation.auxiliary_fields[0]), models.IntegerField)
        self.assertEqual(relation.get_prep_value("3"), 3)

    def test_slots_are_copied(self):
        relation = self.refer_to(SlottedField(max_length=3, primary_key=True))
        self.assertEqual(relation.auxiliary_fields[0].note, "kept")

    def test_copy_pickle_and_deconstruct(self):
        source = Author._meta.get_field("name")
        field = source.create_auxiliary_copy()
        for other in (copy.deepcopy(field), pickle.loads(pickle.dumps(field))):
            self.assertIs(type(other), models.CharField)
            self.assertEqual(other.db_type(connection), source.db_type(connection))
        self.assertIs(import_string(field.deconstruct()[1]), models.CharField)

    def test_private_only_by_position(self):
        class Link(models.ForeignKey):
            def contribute_to_class(self, cls, name, private_only=False):
                super().contribute_to_class(cls, name, private_only)

        class Node(models.Model):
            parent = Link("self", models.CASCADE)

        self.assertEqual(Node._meta.get_field("parent").column, "parent_id")

    def test_check_on_an_abstract_model(self):
        class Abstract(models.Model):
            name = models.CharField(max_length=1)

            class Meta:
                abstract = True

        self.assertEqual(Abstract.check(), [])

    def test_relation_to_no_model_cannot_be_queried(self):
        class AnyRelation(models.Field):
            def contribute_to_class(self, cls, name):
                super().contribute_to_class(cls, name, private_only=True)
                self.is_relation = True

        class Holder(models.Model):
            related = AnyRelation()

        with self.assertRaisesMessage(FieldError, "does not generate an automatic"):
            Holder.objects.filter(related=1)

    def test_generic_foreign_key_has_the_relation_api(self):
        class Note(models.Model):
            about = GenericForeignKey()

        field = Note._meta.get_field("about")
        self.assertIsInstance(field, models.RelationField)
        self.assertIsNone(field.remote_model)
        self.assertEqual((field.attr_name, field.get_query_name()), ("about", "about"))
        self.assertEqual(field.get_path_info(), [])


class CustomCopyTests(TestCase):
    """A label's references are stored as they are, and read in upper case."""

    def test_converters_of_the_copy(self):
        Gadget.objects.create(label=Label.objects.create(code="a"))
        self.assertEqual(Label.objects.get().code, "a")
        self.assertEqual(Gadget.objects.get().label_id, "A")
        self.assertSequenceEqual(Gadget.objects.values_list("label", flat=True), ["A"])

    def test_preparation_by_the_copy(self):
        Label.objects.create(code="a")
        gadget = Gadget.objects.create(label_id=" a ")
        self.assertSequenceEqual(Gadget.objects.filter(label=" a "), [gadget])
        self.assertSequenceEqual(Gadget.objects.filter(label__in=[" a "]), [gadget])


class ReverseLookupTests(TestCase):
    def test_register_lookup(self):
        class Above(models.lookups.GreaterThan):
            lookup_name = "above"

        author = Author.objects.create(name="a")
        book = Book.objects.create(author=author)
        rel = Author._meta.get_field("book")
        rel.register_lookup(Above)
        self.addCleanup(rel._unregister_lookup, Above)
        self.assertIs(rel.get_lookup("above"), Above)
        self.assertIn("above", rel.get_lookups())
        self.assertIsNone(rel.field.get_lookup("above"))
        self.assertIsInstance(
            Author.objects.filter(book__above=book.pk).query.where.children[0], Above
        )
