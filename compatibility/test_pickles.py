import warnings
from collections.abc import Callable
from typing import Any

import descriptions
import objects
import rows
import storage

from django.apps import apps
from django.db import transaction
from django.db.models import QuerySet
from django.test import TestCase


def to_queryset(query: Any) -> QuerySet:
    queryset = query.model.objects.all()
    queryset.query = query
    return queryset


class StoredTests(TestCase):
    maxDiff = None

    @classmethod
    def setUpTestData(cls) -> None:
        rows.number_content_types()
        rows.create()

    def setUp(self) -> None:
        # Django warns of any pickle from before a security release.
        self.enterContext(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Pickled .* Django version", RuntimeWarning)

    def check(self, kind: str, record: str, describe: Callable[[Any], object]) -> None:
        for name, expected in storage.read(record).items():
            with self.subTest(name), transaction.atomic():
                self.assertEqual(describe(storage.unpickle(kind, name)), expected)

    def test_keys(self) -> None:
        self.check("keys", "keys", descriptions.describe_key)

    def test_keys_equal_new_ones(self) -> None:
        for name, key in objects.get_keys().items():
            with self.subTest(name):
                self.assertIn(storage.unpickle("keys", name), {key})
                self.assertEqual(str(key), storage.read("keys")[name]["text"])

    def test_text_finds_its_row(self) -> None:
        for name, key in objects.get_saved_keys().items():
            with self.subTest(name):
                model = apps.get_model(*name.split(".")[:2])
                text = storage.read("keys")[name]["text"]
                self.assertEqual(model.objects.get(pk=text).pk, key)
                self.assertEqual(model._meta.pk.to_python(text), key)

    def test_instances(self) -> None:
        self.check("instances", "instances", descriptions.describe_instance)

    def test_instances_can_be_saved(self) -> None:
        self.check("instances", "saves", descriptions.describe_save)

    def test_cached_relations_need_no_query(self) -> None:
        for name, attributes in {
            "selected": ["buyer", "city", "signer"],
            "null_relations": ["contact", "signer"],
            "prefetched": ["tags", "fans", "flags", "titles", "approved", "english"],
            "prefetched_reverse": ["orders", "notes"],
            "declared": ["english"],
            "owned": ["product"],
            "generic": ["subject"],
            "unsaved_assigned": ["buyer", "city"],
        }.items():
            with self.subTest(name), self.assertNumQueries(0):
                obj = storage.unpickle("instances", name)
                for attribute in attributes:
                    descriptions.describe_value(getattr(obj, attribute))

    def test_querysets_keep_their_rows(self) -> None:
        with self.assertNumQueries(0):
            for name, expected in storage.read("queries").items():
                with self.subTest(name):
                    queryset = storage.unpickle("querysets", name)
                    self.assertEqual(descriptions.describe_rows(queryset), expected)

    def test_querysets_run_again(self) -> None:
        self.check(
            "querysets", "queries", lambda qs: descriptions.describe_rows(qs.all())
        )

    def test_queries(self) -> None:
        for name, expected in storage.read("queries").items():
            with self.subTest(name), transaction.atomic():
                queryset = to_queryset(storage.unpickle("queries", name))
                # A query doesn't know of values_list(), and gives mappings.
                if name != "values_list":
                    self.assertEqual(descriptions.describe_rows(queryset), expected)
                self.assertEqual(queryset.all().count(), len(expected))

    def test_queries_can_be_nested(self) -> None:
        for name, expected in storage.read("queries").items():
            with self.subTest(name), transaction.atomic():
                inner = to_queryset(storage.unpickle("queries", name))
                if not (inner.query.has_select_fields or inner.query.is_sliced):
                    outer = inner.model.objects.filter(pk__in=inner)
                    self.assertEqual(descriptions.describe_rows(outer), expected)
