from unittest import skipUnless

from django.db import connection, models
from django.test import TransactionTestCase


@skipUnless(connection.vendor == "mysql", "MySQL specific.")
class ZerofillTests(TransactionTestCase):
    available_apps = []

    def test_text_has_no_padding(self):
        with connection.cursor() as cursor:
            cursor.execute("CREATE TEMPORARY TABLE padded (n int(5) ZEROFILL)")
            cursor.execute("INSERT INTO padded VALUES (7)")
            fields = [models.IntegerField()] * 2
            text = connection.ops.composite_value_to_text_sql(["n", "n"], fields)
            cursor.execute(f"SELECT {text} FROM padded")
            self.assertEqual(cursor.fetchone(), ("7,7",))
            cursor.execute("DROP TEMPORARY TABLE padded")
