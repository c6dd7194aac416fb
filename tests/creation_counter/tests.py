from django.db import models
from django.test import SimpleTestCase


class CreationCounterTests(SimpleTestCase):
    def test_class_is_left_alone(self):
        models.Field()
        before = dict(vars(models.Field))
        expected = models.Field.creation_counter
        self.assertEqual(models.Field().creation_counter, expected)
        self.assertEqual(models.Field.creation_counter, expected + 1)
        self.assertEqual(dict(vars(models.Field)), before)

    def test_other_classes_can_take_a_number(self):
        taken = models.Field.creation_counter
        models.Field.creation_counter += 1
        self.assertEqual(models.Field().creation_counter, taken + 1)
        self.assertEqual(models.Field().creation_counter, taken + 2)
