from django.core.exceptions import FieldError
from django.db import connection
from django.db.models import (
    FETCH_PEERS,
    Count,
    Exists,
    F,
    Max,
    OuterRef,
    Q,
    Subquery,
    Window,
)
from django.test import TestCase, skipUnlessDBFeature

from .models import Box, Person


class QueryTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.ada = Person.objects.create(pk=("Ada", "King"), point=(1, 2))
        cls.alan = Person.objects.create(pk=("Alan", "Kay"), point=(2, 1))
        cls.bob = Person.objects.create(pk=("Bob", "Kay"), point=(1, None))
        cls.wide = Box.objects.create(size=(2, 1), corner=(2, 1))
        cls.tall = Box.objects.create(size=(1, 2), corner=(5, 5))
        cls.copy = Box.objects.create(size=(1, 2), corner=(6, 6), label="copy")

    def test_lookups(self):
        for lookup, expected in [
            ({"point": (1, 2)}, [self.ada]),
            ({"point": "2,1"}, [self.alan]),
            ({"point": None}, [self.bob]),
            ({"point": (1, None)}, []),
            ({"point__isnull": False}, [self.ada, self.alan]),
            ({"point__in": {(1, 2), "2,1", None}}, [self.ada, self.alan]),
            ({"point__in": Box.objects.values("corner")}, [self.alan]),
            ({"point__gt": (1, 2)}, [self.alan]),
            ({"full_name__lte": ("Alan", "Kay")}, [self.ada, self.alan]),
            ({"full_name__last__startswith": "Ka"}, [self.alan, self.bob]),
            ({"pk__first": "Ada"}, [self.ada]),
        ]:
            with self.subTest(lookup):
                self.assertCountEqual(Person.objects.filter(**lookup), expected)

    def test_exclude_keeps_null(self):
        self.assertCountEqual(
            Person.objects.exclude(point=(1, 2)), [self.alan, self.bob]
        )

    def test_values(self):
        row = Person.objects.values("point", "first", "pk").get(pk=self.ada.pk)
        self.assertEqual(row, {"point": (1, 2), "first": "Ada", "pk": ("Ada", "King")})
        self.assertEqual(row["point"].y, 2)

    def test_order_by_a_column_after_a_composite(self):
        rows = Person.objects.values_list("pk", "x").order_by("-x", "pk")
        self.assertEqual([pk.first for pk, _ in rows], ["Alan", "Ada", "Bob"])

    def test_ordering(self):
        self.assertEqual(Box.objects.first(), self.wide)
        boxes = Box.objects.order_by("size", F("corner").desc())
        self.assertSequenceEqual(boxes, [self.copy, self.tall, self.wide])
        self.assertIs(Person.objects.order_by("full_name").totally_ordered, True)

    def test_distinct(self):
        sizes = Box.objects.values_list("size", flat=True).distinct()
        self.assertSequenceEqual(sizes, [(2, 1), (1, 2)])
        self.assertEqual(sizes.all().count(), 2)

    @skipUnlessDBFeature("can_distinct_on_fields")
    def test_distinct_on(self):
        boxes = Box.objects.order_by("size", "corner").distinct("size")
        self.assertSequenceEqual(boxes, [self.tall, self.wide])

    def test_union(self):
        sizes = Box.objects.order_by().values_list("size", flat=True)
        corners = Box.objects.order_by().values_list("corner", flat=True)
        self.assertSequenceEqual(
            sizes.union(corners).order_by("-size"), [(6, 6), (5, 5), (2, 1), (1, 2)]
        )

    def test_group_by(self):
        rows = Box.objects.values_list("size").annotate(n=Count("pk")).order_by("n")
        self.assertSequenceEqual(rows, [((2, 1), 1), ((1, 2), 2)])

    def test_count(self):
        self.assertEqual(Box.objects.aggregate(n=Count("size", distinct=True))["n"], 2)
        self.assertEqual(
            Person.objects.aggregate(a=Count("point"), b=Count("point", distinct=True)),
            {"a": 2, "b": 2},
        )
        sliced = Box.objects.all()[:3]
        self.assertEqual(sliced.aggregate(n=Count("pk", filter=Q(size=(1, 2))))["n"], 2)

    def test_no_meaning(self):
        with self.assertRaisesMessage(ValueError, "'size' has several columns"):
            Box.objects.aggregate(Max("size"))
        with self.assertRaisesMessage(ValueError, "'size' has several columns"):
            list(Box.objects.filter(width=F("size")))

    def test_references(self):
        self.assertSequenceEqual(Box.objects.filter(size=F("corner")), [self.wide])
        box = Box.objects.annotate(a=F("size"), b=F("top")).get(a=(2, 1))
        self.assertEqual((box.a, box.b), ((2, 1), 1))
        boxes = Box.objects.filter(corner=OuterRef("point"))
        self.assertSequenceEqual(Person.objects.filter(Exists(boxes)), [self.alan])

    def test_lookup_for_one_column(self):
        msg = "Unsupported lookup 'contains' for CompositeField or join on the field "
        with self.assertRaisesMessage(FieldError, msg + "not permitted."):
            Person.objects.filter(full_name__contains="a")
        with self.assertRaisesMessage(FieldError, "perhaps you meant exact?"):
            Person.objects.filter(full_name__iexact="a")

    def test_number_out_of_range_in_text(self):
        with self.assertRaisesMessage(ValueError, "expected a key of 2 values"):
            Person.objects.filter(point="[1e999, 1]")

    def test_subquery(self):
        boxes = Box.objects.filter(size=OuterRef("point")).order_by("-corner")
        people = Person.objects.annotate(at=Subquery(boxes.values("corner")[:1]))
        self.assertEqual(people.get(pk=self.ada.pk).at, (6, 6))
        self.assertSequenceEqual(people.filter(at=(2, 1)), [self.alan])

    def test_subquery_ordered_by_selected_composite(self):
        Box.objects.create(width=9, height=9, left=6, top=7)
        Box.objects.create(width=8, height=8, left=5, top=9)
        corners = Box.objects.order_by("-corner").values("corner")
        person = Person.objects.annotate(at=Subquery(corners[:1])).first()
        self.assertEqual(person.at, (6, 7))

    @skipUnlessDBFeature("supports_over_clause")
    def test_window(self):
        boxes = Box.objects.annotate(n=Window(Count("pk"), partition_by="size"))
        self.assertEqual([box.n for box in boxes], [1, 2, 2])

    def test_deferred(self):
        self.assertEqual(
            Box.objects.only("size").first().get_deferred_fields(),
            {"left", "top", "label"},
        )
        box = Box.objects.defer("size").first()
        self.assertEqual(box.get_deferred_fields(), {"width", "height"})
        with self.assertNumQueries(1):
            self.assertEqual(box.size, (2, 1))
        boxes = list(Box.objects.defer("size").fetch_mode(FETCH_PEERS))
        with self.assertNumQueries(1):
            self.assertEqual([box.size for box in boxes], [(2, 1), (1, 2), (1, 2)])

    def test_in_bulk(self):
        found = Person.objects.in_bulk([(1, 2), (9, 9)], field_name="point")
        self.assertEqual(found, {(1, 2): self.ada})

    def assertSize(self, size):
        self.wide.refresh_from_db(fields=["size"])
        self.assertEqual(self.wide.size, size)

    def test_update(self):
        box = Box.objects.filter(pk=self.wide.pk)
        box.update(size=(7, F("height") + 1))
        self.assertSize((7, 2))
        box.update(size=F("corner"))
        self.assertSize((2, 1))
        box.update(size=Person.objects.filter(first="Ada").values("point"), label="a")
        self.assertSize((1, 2))
        with self.assertRaisesMessage(ValueError, "'size' has 2 columns"):
            box.update(size=F("width"))
        with self.assertRaisesMessage(ValueError, "Multiple values for field 'width'"):
            box.update(size=(3, 3), width=4)

    def test_update_fields(self):
        self.wide.size, self.wide.label = (8, 9), "not saved"
        self.wide.save(update_fields=["size"])
        self.assertEqual(Box.objects.get(size=(8, 9)).label, "")

    def test_bulk_update(self):
        self.wide.size = (8, 9)
        Box.objects.bulk_update([self.wide], ["size"])
        self.assertSize((8, 9))

    @skipUnlessDBFeature("supports_update_conflicts")
    def test_upsert(self):
        has_target = connection.features.supports_update_conflicts_with_target
        Person.objects.bulk_create(
            [Person(pk=self.ada.pk, point=(8, 9))],
            update_conflicts=True,
            unique_fields=["full_name"] if has_target else None,
            update_fields=["point"],
        )
        self.assertEqual(Person.objects.get(point=(8, 9)), self.ada)

    def test_get_or_create(self):
        found = Person.objects.get_or_create(full_name=("Ada", "King"))
        self.assertEqual(found, (self.ada, False))
        for point in [(3, 4), (5, 6)]:
            Person.objects.update_or_create(
                full_name=("a", "b"), defaults={"point": point}
            )
            self.assertEqual(Person.objects.get(first="a").point, point)
