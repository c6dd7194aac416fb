import rows
import storage

from django.core.management import call_command
from django.db import transaction
from django.test import TestCase


class FixtureTests(TestCase):
    maxDiff = None

    def test_load(self) -> None:
        rows.number_content_types()
        for name in ["plain", "natural"]:
            for format in storage.FORMATS:
                path = storage.FOLDER / "fixtures" / f"{name}.{format}"
                with self.subTest(path.name), transaction.atomic():
                    call_command("loaddata", path, verbosity=0)
                    self.assertEqual(rows.read(), storage.read("rows"))
                    transaction.set_rollback(True)
