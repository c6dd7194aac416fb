"""What topics/db/relation-internals says."""

import inspect
from datetime import date
from pathlib import Path
from textwrap import indent

from composite_migrations.base import MigrationTestCase, model

from django.db import models
from django.test import SimpleTestCase, TestCase
from django.test.utils import isolate_apps

from . import period
from .models import Booking

PAGE = Path(__file__).parents[2] / "docs" / "topics" / "db" / "relation-internals.txt"
JUNE = date(2030, 6, 1), date(2030, 7, 1)


class ExampleTests(TestCase):
    def test_page_shows_the_tested_code(self):
        code = indent(inspect.getsource(period), "    ")
        self.assertIn(code, PAGE.read_text("utf-8"))

    def test_value(self):
        booking = Booking.objects.create(period=JUNE)
        booking.refresh_from_db()
        self.assertEqual((booking.period, booking.end), (JUNE, JUNE[1]))
        with self.assertRaisesMessage(ValueError, "'period' must have 2 elements."):
            booking.period = JUNE[:1]

    def test_queries(self):
        booking = Booking.objects.create(period=JUNE)
        bookings = Booking.objects
        self.assertEqual(bookings.get(period__includes=date(2030, 6, 15)), booking)
        self.assertEqual(bookings.exclude(period__includes=JUNE[1]).get(), booking)
        self.assertEqual(bookings.values_list("period").get(), (JUNE,))
        self.assertEqual(bookings.order_by("-period").get(), booking)

    def test_meta(self):
        self.assertEqual([f.name for f in Booking._meta.virtual_fields], ["period"])
        self.assertEqual([f.name for f in Booking._meta.fields], ["id", "start", "end"])


class ExampleMigrationTests(MigrationTestCase):
    available_apps = ["declared_relations"]

    def test_no_sql(self):
        dates = {"start": models.DateField(), "end": models.DateField()}
        self.migrate([model("a.Booking", **dates)])
        field = period.PeriodField("start", "end")
        keys = self.write([model("a.Booking", **dates, period=field)])
        self.assertEqual(self.get_sql(keys), [])


@isolate_apps("declared_relations")
class LoadingOrderTests(SimpleTestCase):
    def test_hooks(self):
        calls = []

        class Recording:
            def prepare_remote(self):
                calls.append(("prepare_remote", type(self).__name__))
                super().prepare_remote()

            def post_relation_ready(self):
                calls.append(("post_relation_ready", type(self).__name__))
                super().post_relation_ready()

        class Reverse(Recording, models.ManyToOneRel):
            pass

        class Forward(Recording, models.ForeignKey):
            rel_class = Reverse

        class Declared(Recording, models.ReverseForeignKey):
            pass

        class Child(models.Model):
            parent = Forward("Parent", models.CASCADE)

        self.assertEqual(calls, [])

        class Parent(models.Model):
            children = Declared(Child, "parent")

        self.assertEqual(
            calls,
            [
                ("prepare_remote", "Forward"),
                ("prepare_remote", "Reverse"),
                ("post_relation_ready", "Reverse"),
                ("post_relation_ready", "Forward"),
                ("prepare_remote", "Declared"),
                ("post_relation_ready", "Declared"),
            ],
        )
