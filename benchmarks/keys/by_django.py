from typing import Any

from keys.django_models import IS_FORK, define
from keys.workload import COMPOSITE_SHAPES, PAGE_LENGTH, TWIN, Work

import django
from django.conf import settings
from django.db import connection, transaction


class Contender:
    """The fork or stock Django, whichever is on the path."""

    def __init__(self, database: dict[str, Any]) -> None:
        settings.configure(DATABASES={"default": database}, INSTALLED_APPS=["keys"])
        django.setup()
        shapes = [*COMPOSITE_SHAPES, *[TWIN] * IS_FORK]
        self.schemas = {shape: define(shape) for shape in shapes}

    def prepare(self, work: Work) -> None:
        self.app = self.schemas[work.shape]
        self.searched = work.searched
        self.keys = work.get_keys()
        self.items = self.app.Item.objects.filter(quantity__lt=work.size)
        self.parts = self.app.Part.objects.filter(number__lt=work.size)
        self.new_rows = work.get_new_rows() if work.operation == "bulk_create" else []
        self.loaded = list(self.items.all()) if work.needs_objects else []

    def begin(self) -> None:
        transaction.set_autocommit(False)

    def roll_back(self) -> None:
        transaction.rollback()
        transaction.set_autocommit(True)

    def fetch_row(self, sql: str) -> Any:
        with connection.cursor() as cursor:
            cursor.execute(sql)
            return cursor.fetchone()

    def load(self) -> Any:
        found = list(self.app.Item.objects.filter(pk__in=self.keys))
        return (item.quantity for item in found)

    def values_list(self) -> Any:
        items = self.app.Item.objects.filter(pk__in=self.keys)
        found = list(items.values_list("tenant", "code", "name", "quantity"))
        return (row[-1] for row in found)

    def get(self) -> Any:
        return [self.app.Item.objects.get(pk=key).quantity for key in self.keys]

    def exclude(self) -> Any:
        items = self.app.Item.objects.filter(quantity__lt=self.searched)
        return [items.exclude(pk__in=self.keys).count()]

    def page(self) -> Any:
        items = self.app.Item.objects.order_by("pk")
        pages = (items.filter(pk__gt=key)[:PAGE_LENGTH] for key in self.keys)
        return [[item.quantity for item in page] for page in pages]

    def select_related(self) -> Any:
        return [(p.number, p.item.quantity) for p in self.parts.select_related("item")]

    def prefetch_forward(self) -> Any:
        parts = self.parts.prefetch_related("item")
        return [(part.number, part.item.quantity) for part in parts]

    def prefetch_reverse(self) -> Any:
        items = self.items.prefetch_related("parts")
        return [(p.number, item.quantity) for item in items for p in item.parts.all()]

    def prefetch_many(self) -> Any:
        if not hasattr(self.app.Item, "tags"):
            raise NotImplementedError
        items = self.items.prefetch_related("tags")
        return [(tag.id, item.quantity) for item in items for tag in item.tags.all()]

    def save(self) -> None:
        for item in self.loaded:
            item.quantity += 1
            item.save()

    def delete_one(self) -> None:
        for item in self.loaded:
            item.delete()

    def bulk_create(self) -> None:
        Item = self.app.Item
        Item.objects.bulk_create(
            Item(tenant=tenant, code=code, name=name, quantity=quantity)
            for tenant, code, name, quantity in self.new_rows
        )

    def bulk_update(self) -> None:
        for item in self.loaded:
            item.quantity += 1
        self.app.Item.objects.bulk_update(self.loaded, ["quantity"])

    def delete(self) -> None:
        self.items.delete()
