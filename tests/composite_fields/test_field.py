import pickle

from django.core import serializers
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, models
from django.test import SimpleTestCase, TestCase
from django.test.utils import isolate_apps

from .formats import get_formats
from .models import Box, Person


class ValueTests(SimpleTestCase):
    def test_value(self):
        person = Person(full_name=iter(["Ada", "King"]))
        self.assertIsInstance(person.pk, models.CompositeValue)
        self.assertEqual(person.pk, ("Ada", "King"))
        self.assertEqual(person.full_name.last, "King")
        self.assertEqual(hash(person.pk), hash(("Ada", "King")))
        self.assertEqual(pickle.loads(pickle.dumps(person.pk)).first, "Ada")

    def test_bad_assignment_changes_nothing(self):
        person = Person(point=(1, 2))
        for value, message in [
            ("34", "'point' must be a list or a tuple."),
            ((3, 4, 5), "'point' must have 2 elements."),
        ]:
            with self.subTest(value), self.assertRaisesMessage(ValueError, message):
                person.point = value
        self.assertEqual(person.point, (1, 2))

    def test_member_given_twice(self):
        msg = (
            "Multiple values for field 'first' (via keyword arguments 'first' and "
            "'full_name')"
        )
        with self.assertRaisesMessage(ValueError, msg):
            Person(full_name=("a", "b"), first="c")

    def test_pk_wins_over_a_member(self):
        self.assertEqual(Person(pk=("a", "b"), first="c").first, "a")

    def test_unsaved_instances_differ(self):
        self.assertNotEqual(Person(pk=("a", None)), Person(pk=("a", None)))


class MetaTests(SimpleTestCase):
    def test_meta(self):
        opts = Person._meta
        point = opts.get_field("point")
        self.assertIs(opts.pk, opts.get_field("full_name"))
        self.assertEqual(opts.virtual_fields, (opts.pk, point))
        self.assertNotIn(point, opts.fields)
        self.assertEqual([f.name for f in opts.pk_fields], ["first", "last"])

    def test_deconstruct(self):
        _, path, args, kwargs = Person._meta.pk.deconstruct()
        self.assertEqual(path, "django.db.models.CompositeField")
        self.assertEqual(args, ("first", "last"))
        self.assertIs(kwargs["primary_key"], True)

    def test_bad_arguments(self):
        for args, kwargs, message in [
            (["a"], {}, "at least two fields"),
            (["a", "a"], {}, "must be unique"),
            (["a", 1], {}, "must be fields or their names"),
            (["a", "b"], {"db_column": "c"}, "doesn't support db_column"),
            (["a", "b"], {"db_default": 1}, "doesn't support db_default"),
            (["a", "b"], {"choices": []}, "doesn't support choices"),
        ]:
            with self.subTest(message), self.assertRaisesMessage(ValueError, message):
                models.CompositeField(*args, **kwargs)

    @isolate_apps("composite_fields")
    def test_member_checks(self):
        class Model(models.Model):
            a = models.IntegerField()
            b = models.IntegerField()
            pair = models.CompositeField(a, b)
            missing = models.CompositeField("a", "c")
            nested = models.CompositeField("a", "pair")

        self.assertEqual(
            [(error.id, error.hint) for error in Model.check()],
            [
                ("fields.E014", "'c' is not a field of Model."),
                (
                    "fields.E014",
                    "'pair' is a composite field. List its members instead.",
                ),
            ],
        )

    @isolate_apps("composite_fields")
    def test_foreign_object_to_a_unique_composite(self):
        class Target(models.Model):
            a = models.IntegerField()
            b = models.IntegerField()
            c = models.IntegerField()
            unique_pair = models.CompositeField(a, b, unique=True)
            other_pair = models.CompositeField(a, c)

        class Source(models.Model):
            x = models.IntegerField()
            y = models.IntegerField()
            good = models.ForeignObject(
                Target, models.CASCADE, ["x", "y"], ["a", "b"], related_name="+"
            )
            bad = models.ForeignObject(Target, models.CASCADE, ["x", "y"], ["a", "c"])

        errors = [(error.id, error.obj.name) for error in Source.check()]
        self.assertEqual(errors, [("fields.E310", "bad")])

    @isolate_apps("composite_fields")
    def test_abstract_base(self):
        class Base(models.Model):
            a = models.IntegerField()
            b = models.IntegerField()
            pair = models.CompositeField(a, b, primary_key=True)

            class Meta:
                abstract = True

        self.assertIs(Base._meta.pk.concrete_fields[0].model, Base)

        class Child(Base):
            pass

        self.assertIs(Child._meta.pk.concrete_fields[0].model, Child)


class DatabaseTests(TestCase):
    def test_unique(self):
        Person.objects.create(pk=("a", "b"), point=(1, 2))
        other = Person(pk=("c", "d"), point=(1, 2))
        with self.assertRaisesMessage(ValidationError, "this X and Y already exists"):
            other.validate_unique()
        other.validate_unique(exclude={"point"})
        with self.assertRaises(IntegrityError):
            other.save()

    def test_unique_with_part_of_the_key(self):
        Person.objects.create(pk=("a", "b"), x=1)
        other = Person.objects.create(pk=("a", "c"))
        other.x = 1
        errors = other._perform_unique_checks([(Person, ("first", "x"))])
        self.assertIn("this First and X already exists", str(errors))
        with self.assertNumQueries(0):
            other._perform_unique_checks([(Person, ("first", "last", "x"))])

    def test_validators_get_the_clean_value(self):
        with self.assertRaisesMessage(ValidationError, "The members must differ."):
            Person(pk=("a", "b"), point=("1", 1)).clean_fields()

    def test_constraint_validation(self):
        Box.objects.create(size=(1, 2))
        Box(size=(2, 2)).full_clean()
        for box, message in [
            (Box(size=(1, 3)), "Corner and Width already exists"),
            (Box(size=(1, 2), left=5), "Size and Label already exists"),
            (Box(size=(0, 0)), "box_gt"),
        ]:
            with self.subTest(message):
                with self.assertRaisesMessage(ValidationError, message):
                    box.full_clean()

    def test_schema(self):
        with connection.cursor() as cursor:
            found = connection.introspection.get_constraints(cursor, Box._meta.db_table)
        keys = {
            (tuple(c["columns"]), c["unique"]) for c in found.values() if not c["check"]
        }
        self.assertEqual(
            keys - {(("id",), True), (("id",), False)},
            {
                # This also serves as the index of size.
                (("width", "height", "label"), True),
                (("left", "top", "width"), True),
                (("left", "top", "label"), False),
            },
        )

    def test_serialization(self):
        person = Person.objects.create(pk=("a,", "[b"), point=(1, 2))
        for format in get_formats():
            with self.subTest(format):
                data = serializers.serialize(format, [person])
                self.assertNotIn("point", data)
                (loaded,) = serializers.deserialize(format, data)
                self.assertEqual(loaded.object.pk, person.pk)
                self.assertEqual(loaded.object.point, (1, 2))
