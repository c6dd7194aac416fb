from unittest import mock

from django.db import IntegrityError, transaction
from django.test import TestCase

from .base import create_train, keys, snapshot
from .models import Label, Operator, Seat, Station, Train, Wagon


class RelatedTests(TestCase):
    def test_reverse_add_moves_the_row(self):
        train = create_train("db", 1)
        Operator.objects.create(code="sj").train_set.add(train)
        self.assertEqual(keys(Train), [("sj", 1)])
        self.assertEqual({key[0] for key in keys(Wagon)}, {"sj"})

    def test_reverse_add_of_a_taken_key(self):
        train, other = create_train("db", 1), create_train("sj", 1)
        with self.assertRaises(IntegrityError), transaction.atomic():
            other.operator.train_set.add(train)

    def test_reverse_add_refuses_a_key_that_is_not_updatable(self):
        create_train("db", 1)
        seat = Seat.objects.get()
        wagon = Wagon.objects.create(train=seat.wagon.train, position=2)
        before = snapshot()
        seat.wagon.seat_set.add(seat)
        with self.assertRaisesMessage(ValueError, "change 'wagon_position', which is"):
            wagon.seat_set.add(seat)
        self.assertEqual((snapshot(), seat.wagon_position), (before, 1))

    def test_generic_add(self):
        ulm, bonn = (Station.objects.create(name=name) for name in ("Ulm", "Bonn"))
        label = ulm.labels.create(text="busy")
        with mock.patch.object(Label._meta, "updatable_pk", False):
            ulm.labels.add(Label.objects.get())
            with self.assertRaisesMessage(ValueError, "change 'object_id', which is"):
                bonn.labels.add(label)
        self.assertEqual(Label.objects.get().target, ulm)
        bonn.labels.add(label)
        self.assertEqual(Label.objects.get().target, bonn)
