"""Any text can be sent as a key, and any key can be written as a fixture."""

import datetime
import json
import random
import tracemalloc
from decimal import Decimal
from urllib.parse import quote

from django.core import serializers
from django.db import transaction
from django.forms import modelform_factory
from django.test import ignore_warnings, override_settings

from .base import TenantTestCase
from .models import Reading, Remark, Word
from .test_admin import url

AT = datetime.datetime(2020, 1, 2, 3, 4, 5, 123456, tzinfo=datetime.UTC)
MEMBERS = ["1", "1.5", AT.isoformat(), "a"]
ODD_MEMBERS = [
    *[
        "",
        " ",
        "~",
        "~00",
        "~2C",
        "[",
        "%",
        "\\",
        "\0",
        "\n",
        "\ud800",
        "\U0001f600",
        "a" * 5000,
    ],
    *[
        "-1",
        "1.5",
        "true",
        "null",
        "NaN",
        "sNaN",
        "Infinity",
        "9" * 40,
        "9" * 5000,
        "\u0661",
    ],
    *[
        "1e9999999999",
        "1e200000",
        "1e99990",
        "1e-9999999999",
        "1e-99990",
        "0e9999999999",
    ],
    *[
        "0001-01-01T00:00:00+23:00",
        "9999-12-31T23:59:59-23:00",
        "2020-13-01",
        "0001-01-01",
    ],
]
MEMORY_CAP = 50 * 2**20


def make_text(rng, odd):
    members = MEMBERS.copy()
    for index in rng.sample(range(4), rng.choice([1, 1, 2])):
        members[index] = odd
    form = rng.random()
    if form < 0.2:
        return json.dumps(members)
    return ",".join(members[: rng.randrange(4)] if form < 0.3 else members)


@override_settings(USE_TZ=True)
@ignore_warnings(message=".*received a naive datetime")
class AnyTextTests(TenantTestCase):
    def send(self, text):
        form = modelform_factory(Remark, fields=["reading", "readings"])(
            {"reading": text, "readings": [text]}
        )
        form.errors.as_text()
        # A lone surrogate can only arrive in a JSON array, or from a program.
        encoded = text.replace("\ud800", "\\ud800")
        in_path = quote(encoded, safe="") or "-"
        yield self.client.get(f"/readings/{in_path}/")
        yield self.client.get(url(Reading, "change", "KEY").replace("KEY", in_path))
        yield self.client.post(
            url(Reading, "changelist"),
            {"action": "delete_selected", "index": 0, "_selected_action": encoded},
        )
        yield self.client.post(
            url(Remark, "add"), dict.fromkeys(["reading", "readings", "place"], encoded)
        )
        for model, name in [
            (Reading, "q"),
            (Reading, "pk__gt"),
            (Reading, "pk__in"),
            (Remark, "q"),
            (Remark, "reading__pk__exact"),
        ]:
            yield self.client.get(url(model, "changelist"), {name: encoded})

    def test_no_server_error(self):
        rng = random.Random(0)
        Remark.objects.create(
            reading=Reading.objects.create(number=1, amount="1.5", at=AT, text="a")
        )
        list(self.send(",".join(MEMBERS)))
        texts = [make_text(rng, odd) for odd in ODD_MEMBERS * 2]
        texts += [f"1,{odd},{MEMBERS[2]},a" for odd in ODD_MEMBERS if "e" in odd]
        texts += [f"1,1.5,{odd},a" for odd in ODD_MEMBERS if odd.count("-") > 1]
        texts += [
            "1,1.5,2020-01-01,a\0",
            json.dumps([*MEMBERS[:3], "\ud800"]),
            "[" * 100_000,
        ]
        for text in texts:
            with self.subTest(text=ascii(text[:80])), transaction.atomic():
                for response in self.send(text):
                    self.assertLess(response.status_code, 500)

    def test_memory(self):
        tracemalloc.start()
        self.addCleanup(tracemalloc.stop)
        for odd in ["1e9999999999", "1e-9999999999", "0e9999999999", "1e99990"]:
            list(self.send(f"{odd},{odd},{MEMBERS[2]},a"))
            list(self.send(f"1,{odd},{MEMBERS[2]},a"))
            self.assertLess(tracemalloc.get_traced_memory()[1], MEMORY_CAP)

    def test_json_members_keep_their_types(self):
        Word.objects.create(number=1, text="a")
        self.assertEqual(Word.objects.filter(pk='[1,"a"]').count(), 1)
        for text in ['[1.5,"a"]', '[true,"a"]']:
            with self.subTest(text), self.assertRaises(ValueError):
                Word.objects.filter(pk=text)


@override_settings(USE_TZ=True)
class FixtureTests(TenantTestCase):
    formats = [
        name
        for name in ("json", "jsonl", "xml", "yaml")
        if not isinstance(serializers.get_serializer(name), serializers.BadSerializer)
    ]

    def get_rows(self):
        tables = Reading, Word, Remark, Remark.readings.through
        return [
            {row[model is tables[-1] :] for row in model.objects.values_list()}
            for model in tables
        ]

    def assertSurvives(self):
        expected = self.get_rows()
        for name in self.formats:
            with self.subTest(name):
                objects = [
                    obj
                    for model in (Reading, Word, Remark)
                    for obj in model.objects.all()
                ]
                text = serializers.serialize(name, objects)
                for model in (Remark, Word, Reading):
                    model.objects.all().delete()
                for loaded in serializers.deserialize(name, text):
                    loaded.save()
                self.assertEqual(self.get_rows(), expected)

    def test_any_key(self):
        rng = random.Random(0)
        pieces = [
            " ",
            "\n",
            "\r",
            "\t",
            ",",
            "~",
            "[",
            "]",
            '"',
            "<",
            "&",
            "None",
            "null",
            "é",
            "0",
            "~00",
        ]
        for number in range(40):
            reading = Reading.objects.create(
                number=number - 20,
                amount=Decimal(rng.randint(-99999, 99999)).scaleb(-rng.randint(0, 3)),
                at=AT.replace(
                    microsecond=rng.choice([0, 1, 123000, rng.randrange(10**6)])
                ),
                text="".join(rng.choices(pieces, k=rng.randint(0, 4))),
            )
            word = Word.objects.create(number=number, text=reading.text)
            Remark.objects.create(reading=reading, place=word).readings.add(reading)
        self.assertSurvives()

    def test_keys_a_microsecond_apart(self):
        for microsecond in (123456, 123457):
            Reading.objects.create(
                number=1, amount=1, at=AT.replace(microsecond=microsecond)
            )
        self.assertSurvives()

    def test_half_null_relation(self):
        Remark.objects.create(number=1, text=None, reading_number=2)
        self.assertSurvives()

    def test_key_as_a_mapping(self):
        text = (
            '[{"model": "composite_tenants.word", "pk": {"text": "a", "number": 1},'
            ' "fields": {}}]'
        )
        (loaded,) = serializers.deserialize("json", text)
        self.assertEqual(loaded.object.pk, (1, "a"))

    def test_other_fields_keep_three_digits(self):
        self.user.last_login = AT
        self.assertIn("03:04:05.123Z", serializers.serialize("json", [self.user]))
