import datetime
import pickle
from decimal import Decimal

from django.db import models
from django.db.models.fields.composites.text import parse_text
from django.db.models.fields.composites.value import composite_value_class
from django.test import SimpleTestCase
from django.utils.http import urlencode

Key = composite_value_class(("number", "name"), is_primary_key=True)
FIELDS = [models.IntegerField(), models.CharField()]


class ValueTests(SimpleTestCase):
    def test_format(self):
        self.assertEqual(f"{Key(1, 'a'):>5}", "  1,a")

    def test_tuple(self):
        key = Key(1, "a")
        self.assertEqual((key, key.name), ((1, "a"), "a"))
        self.assertEqual(pickle.loads(pickle.dumps(key)).name, "a")

    def test_false_until_set(self):
        self.assertEqual([bool(Key(0, "")), bool(Key(1, None))], [True, False])

    def test_text(self):
        for key, text in [(Key(1, "a,[~"), "1,a~2C~5B~7E"), (Key(None, ""), "~00,")]:
            with self.subTest(text):
                self.assertEqual(str(key), text)
                self.assertEqual(parse_text(text, FIELDS, "pk"), key)

    def test_equal_keys_have_equal_text(self):
        self.assertEqual(
            str(Key(Decimal("1.50"), datetime.date(2001, 2, 3))), "1.5,2001-02-03"
        )

    def test_malformed(self):
        for text in ["1", "1,a,b", "x,a", "1,~", '[1.5,"a"]']:
            with self.subTest(text), self.assertRaises(ValueError):
                parse_text(text, FIELDS, "pk")

    def test_one_value_in_a_query_string(self):
        self.assertEqual(urlencode({"pk": Key(1, "a")}, doseq=True), "pk=1%2Ca")
