from django.test import TestCase

from .models import Reading, Stamped


class LateMemberTests(TestCase):
    """Some members only get their values as the row is inserted."""

    def test_bulk_create_with_auto_now_add(self):
        readings = Reading.objects.bulk_create([Reading(sensor=1), Reading(sensor=2)])
        self.assertCountEqual(Reading.objects.all(), readings)

    def test_database_defaults(self):
        self.assertIs(bool(Stamped(id=1).pk), False)
        obj = Stamped.objects.create()
        self.assertEqual((obj.pk, obj.status), (Stamped.objects.get().pk, 3))
        obj.save()
        self.assertEqual(Stamped.objects.count(), 1)

    def test_deleted_member(self):
        obj = Stamped.objects.create()
        del obj.at
        with self.assertRaisesMessage(AttributeError, "part of the primary key"):
            obj.at
