from django.db import IntegrityError, transaction
from django.forms import modelform_factory
from django.test import TestCase

from .base import create_train, keys
from .models import Node, Operator, Train, Wagon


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

    def test_form_whose_choices_include_its_instance(self):
        node, other = Node.objects.create(code="a"), Node.objects.create(code="b")
        form_class = modelform_factory(Node, fields=["code", "links"])
        form_class({"code": "c", "links": ["a", "b"]}, instance=node).save()
        self.assertCountEqual(Node.objects.get(code="c").links.all(), [node, other])
