import unittest

from django.db import connection
from django.db.backends.base.operations import BaseDatabaseOperations
from django.db.models.functions.key_text import KeyText
from django.test import TestCase

from .models import Mixture

try:
    from hypothesis import given, settings
    from hypothesis import strategies as st
except ImportError:
    raise unittest.SkipTest("Hypothesis isn't installed.")

characters = st.sampled_from("~,[%'\\ 27CE0") | st.characters(
    codec="utf-8", min_codepoint=1, max_codepoint=0xFFFF
)
values = st.tuples(
    st.none() | st.text(characters, max_size=20),
    st.none() | st.integers(-(2**63), 2**63 - 1),
    # MariaDB's UUID type refuses some of the unassigned versions.
    st.none() | st.uuids(version=4),
    st.none() | st.dates(),
)


class TextSQLTests(TestCase):
    def test_equals_python(self):
        field = Mixture._meta.get_field("value")
        text = KeyText.of(field.get_col(Mixture._meta.db_table))

        @settings(database=None, deadline=None, derandomize=True, max_examples=60)
        @given(st.lists(values, min_size=1, max_size=10))
        def check(rows):
            Mixture.objects.all().delete()
            Mixture.objects.bulk_create(Mixture(value=row) for row in rows)
            for obj in Mixture.objects.annotate(as_text=text):
                self.assertEqual(obj.as_text, str(obj.value))

        check()

    @unittest.skipIf(connection.vendor in ("mysql", "oracle"), "Needs standard SQL.")
    def test_default(self):
        obj = Mixture.objects.create(value=("a,~", -1, None, "0987-06-05"))
        fields = Mixture._meta.get_field("value").concrete_fields
        sql = BaseDatabaseOperations(connection).composite_value_to_text_sql(
            [connection.ops.quote_name(field.column) for field in fields], fields
        )
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {sql} FROM {obj._meta.db_table}")
            self.assertEqual(cursor.fetchone()[0], "a~2C~7E,-1,~00,0987-06-05")
