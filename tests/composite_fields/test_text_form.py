import datetime
import uuid
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.django import TestCase

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.fields.composites.text import parse_text
from django.db.models.fields.composites.value import composite_value_class
from django.test import SimpleTestCase, override_settings

from .models import Person, Sample

Pair = composite_value_class(("a", "b"))
OSLO = datetime.timezone(datetime.timedelta(hours=1))
awkward_text = st.text('~,[]07E2C5B"\\%é /', max_size=6)
seeded = settings(derandomize=True, database=None, deadline=None)


class TextFormTests(SimpleTestCase):
    def test_stored_format(self):
        """Users store these, so they must never change."""
        for value, text in [
            ("México, Estado de", "México~2C Estado de"),
            ("~[", "~7E~5B"),
            ("", ""),
            (None, "~00"),
            (-7, "-7"),
            (True, "1"),
            (Decimal("1.50"), "1.5"),
            (Decimal("1E+2"), "100"),
            (Decimal("-0.0"), "0"),
            (Decimal("0." + "1" * 40), "0." + "1" * 40),
            (1e-7, "0.0000001"),
            (datetime.date(2020, 1, 2), "2020-01-02"),
            (datetime.time(3, 4, 5, 6), "03:04:05.000006"),
            (
                datetime.datetime(2020, 1, 2, 3, tzinfo=OSLO),
                "2020-01-02T02:00:00+00:00",
            ),
            (datetime.timedelta(days=-1), "-P1DT00H00M00S"),
            (uuid.UUID(int=1), "00000000-0000-0000-0000-000000000001"),
            (b"\xff", "/w=="),
            (models.IntegerChoices("Rank", "LOW").LOW, "1"),
        ]:
            with self.subTest(value):
                self.assertEqual(str(Pair(value, 1)), f"{text},1")

    def test_json_array(self):
        self.assertEqual(Person._meta.pk.to_python('["a,", "b"]'), ("a,", "b"))

    def test_malformed(self):
        field = Person._meta.get_field("point")
        for text in ["", "1", "1,2,3", "1,x", "1,~", "1,~2c", "[1", "[1]", "[[1], 2]"]:
            with self.subTest(text):
                with self.assertRaises(ValidationError):
                    field.to_python(text)
                with self.assertRaisesMessage(ValueError, "Field 'point' expected a"):
                    Person.objects.filter(point=text)

    @seeded
    @given(st.data())
    def test_round_trip(self, data):
        """
        Since the text gives the key back, different keys can't share one.
        """
        kinds = st.sampled_from(
            [
                (models.TextField(), awkward_text | st.text()),
                (models.IntegerField(), st.integers()),
                (models.BooleanField(), st.booleans()),
                (models.FloatField(), st.floats(allow_nan=False)),
                (
                    models.DecimalField(),
                    st.decimals(allow_nan=False, allow_infinity=False),
                ),
                (models.DateField(), st.dates()),
                (models.TimeField(), st.times()),
                (models.DateTimeField(), st.datetimes()),
                (models.DurationField(), st.timedeltas()),
                (models.UUIDField(), st.uuids()),
                (models.BinaryField(), st.binary()),
            ]
        )
        fields, strategies = zip(data.draw(kinds), data.draw(kinds))
        key = Pair(*(data.draw(st.none() | values) for values in strategies))
        self.assertEqual(parse_text(str(key), fields, "key"), key)


@override_settings(USE_TZ=True)
class LookupTests(TestCase):
    @settings(seeded, max_examples=40)
    @given(
        st.tuples(
            awkward_text,
            st.integers(-(2**63), 2**63 - 1),
            st.decimals(-999, 999, places=3),
            st.datetimes(
                datetime.datetime(1900, 1, 1), datetime.datetime(2200, 1, 1)
            ).map(lambda value: value.replace(tzinfo=OSLO)),
            st.uuids(version=4),
        )
    )
    def test_text_finds_the_row(self, key):
        text = str(Sample.objects.create(pk=key).pk)
        self.assertEqual(str(Sample.objects.get(pk=text).pk), text)
        self.assertEqual(Sample.objects.get(pk__in=[text]).pk, key)
