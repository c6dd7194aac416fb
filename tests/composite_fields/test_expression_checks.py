from unittest import skipUnless

from django.core.exceptions import ValidationError
from django.db import connection, models
from django.db.models.functions import Abs
from django.test import TestCase
from django.test.utils import isolate_apps

from .models import Box


@isolate_apps("composite_fields")
class CheckTests(TestCase):
    def get_ids(self, **options):
        class Point(models.Model):
            x = models.IntegerField()
            y = models.IntegerField()
            point = models.CompositeField(x, y)

            Meta = type("Meta", (), options)

        errors = Point.check(databases=self.databases)
        return [error.id for error in errors if error.is_serious()]

    def test_function_in_a_check_constraint(self):
        check = models.CheckConstraint(condition=models.Q(x=Abs("point")), name="c")
        self.assertEqual(self.get_ids(constraints=[check]), ["models.E048"])

    def test_reference_in_an_index(self):
        index = models.Index(models.F("point").desc(), name="i")
        self.assertEqual(self.get_ids(indexes=[index]), [])

    def test_operator_class(self):
        index = models.Index(fields=["point"], opclasses=["int4_ops"], name="i")
        self.assertEqual(self.get_ids(indexes=[index]), ["models.E051"])


@skipUnless(connection.vendor == "postgresql", "PostgreSQL has them.")
class ExclusionConstraintTests(TestCase):
    def constraint(self, operator):
        from django.contrib.postgres.constraints import ExclusionConstraint

        return ExclusionConstraint(name="one", expressions=[("size", operator)])

    def test_equal(self):
        constraint = self.constraint("=")
        Box.objects.create(size=(1, 2))
        constraint.validate(Box, Box(size=(1, 3)))
        with self.assertRaises(ValidationError):
            constraint.validate(Box, Box(size=(1, 2)))
        self.assertIn(
            '("width" WITH =, "height" WITH =)',
            str(constraint.create_sql(Box, connection.schema_editor())),
        )

    def test_other_operator(self):
        with self.modify_settings(INSTALLED_APPS={"append": "django.contrib.postgres"}):
            errors = self.constraint("<>").check(Box, connection)
        self.assertEqual([error.id for error in errors], ["models.E048"])
