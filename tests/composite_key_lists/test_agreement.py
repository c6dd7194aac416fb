"""A lookup by key finds the rows that one equality a member finds."""

import datetime
import random
from decimal import Decimal
from functools import reduce
from operator import or_

from django.db import connection, models
from django.db.models import Q
from django.test import TransactionTestCase
from django.test.utils import isolate_apps

WORDS = ["Köln", "Bonn", "köln", "KOLN", "", " ", "a ", "a", 'q"\\', "NULL", "{,}", "ß"]
NUMBERS = [0, 1, -1, 2**31, -(2**63), 2**63 - 1]
# They only pad the lists, and no column holds them.
HUGE = [2**63, 2**64 - 1, 2**64, -(2**63) - 1]
DAY = datetime.timedelta(days=1)


def typed(base, db_type, **options):
    """Return a field whose column has another type than the field says."""
    methods = {"db_type": lambda self, connection: db_type}
    return type(base.__name__, (base,), methods)(**options)


def get_members():
    """Yield a field, values to store in it, and other values to look for."""
    yield models.BigIntegerField(), NUMBERS, HUGE
    yield models.IntegerField(), [0, 1, -1], [2**31, *HUGE]
    yield models.CharField(max_length=6), WORDS[:8], WORDS[8:]
    yield models.DateField(), [datetime.date(2030, 1, n) for n in (1, 2)], []
    big = Decimal(2**53 + 1)
    yield models.DecimalField(max_digits=20, decimal_places=0), [big, 1], [big - 1]
    if connection.vendor == "mysql":
        for charset in ("latin1", "utf16"):
            db_type = f"varchar(6) CHARACTER SET {charset}"
            yield typed(models.CharField, db_type, max_length=6), WORDS[:8], WORDS[8:]
        yield models.PositiveBigIntegerField(), [0, 1, 2**64 - 1], [-1, -(2**63)]
    if connection.vendor == "postgresql":
        yield typed(models.IntegerField, "serial"), [1, 2], [2**31]
        yield typed(models.IntegerField, "key_lists_digit"), [1, 2], [10, -1]
        yield typed(models.FloatField, "real"), [0.5, 0.1], [0.50000001, 0.1]
        yield typed(models.DurationField, "interval day"), [DAY], [DAY * 1.5]


@isolate_apps("composite_key_lists")
class AgreementTests(TransactionTestCase):
    available_apps = []

    def setUp(self):
        if connection.vendor == "postgresql":
            self.execute("CREATE DOMAIN key_lists_digit AS integer CHECK (VALUE < 10)")
            self.addCleanup(self.execute, "DROP DOMAIN key_lists_digit")

    def execute(self, sql):
        with connection.cursor() as cursor:
            cursor.execute(sql)

    def test_lists_and_single_keys(self):
        for number, (field, stored, others) in enumerate(get_members()):
            attributes = {
                "__module__": __name__,
                "Meta": type("Meta", (), {"app_label": "composite_key_lists"}),
                "tenant": models.IntegerField(),
                "member": field,
                "key": models.CompositeField("tenant", "member", db_index=True),
            }
            model = type(f"Awkward{number}", (models.Model,), attributes)
            with connection.schema_editor() as editor:
                editor.create_model(model)
            try:
                with self.subTest(field.db_type(connection)):
                    self.compare(model, stored, others)
            finally:
                with connection.schema_editor() as editor:
                    editor.delete_model(model)

    def compare(self, model, stored, others):
        rng = random.Random(1)
        for tenant in range(4):
            for value in stored:
                model.objects.create(tenant=tenant, member=value)
        rows = model.objects.values_list("id", flat=True)
        everything, first = set(rows.all()), min(rows)
        candidates = [(t, value) for t in range(4) for value in (*stored, *others)]
        matches = {
            key: set(rows.filter(tenant=key[0], member=key[1])) for key in candidates
        }
        for key, expected in matches.items():
            self.assertEqual(set(rows.filter(key=key)), expected, key)
        for length in (1, 2, 21, 101, 1001):
            # Lists with few tenants, and with a tenant for each key.
            for tenants in (2, length):
                keys = rng.sample(candidates, min(length, len(candidates) // 2))
                expected = reduce(or_, map(matches.get, keys))
                keys += [
                    (10 + rng.randrange(tenants * 10), rng.choice(candidates)[1])
                    for _ in range(length - len(keys))
                ]
                listed = Q(key__in=keys)
                message = f"{length} keys, starting with {keys[:20]}"
                self.assertEqual(set(rows.filter(listed)), expected, message)
                self.assertEqual(
                    set(rows.exclude(listed)), everything - expected, message
                )
                self.assertEqual(
                    set(rows.filter(listed | Q(id=first))), expected | {first}, message
                )
