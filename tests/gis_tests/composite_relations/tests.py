from django.contrib.gis.db.models import Extent, Union
from django.contrib.gis.geos import Point, Polygon
from django.test import TestCase, skipUnlessDBFeature

from .models import Site, Visit


class CompositeRelationTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        for name, key, point in [
            ("a", (1, 1), Point(1, 2)),
            ("b", (1, 2), Point(3, 4)),
            ("c", (2, 1), Point(50, 60)),
        ]:
            Site.objects.create(pk=key, point=point).visit_set.create(name=name)

    def test_spatial_lookup(self):
        box = Polygon.from_bbox((0, 0, 10, 10))
        visits = Visit.objects.filter(site__point__within=box).select_related("site")
        with self.assertNumQueries(1):
            self.assertCountEqual(
                [v.site.point.coords for v in visits], [(1, 2), (3, 4)]
            )
        self.assertEqual(Visit.objects.exclude(site__point__within=box).get().name, "c")

    @skipUnlessDBFeature("supports_extent_aggr")
    def test_aggregate(self):
        visits = Visit.objects.filter(site__tenant=1)
        self.assertEqual(visits.aggregate(e=Extent("site__point"))["e"], (1, 2, 3, 4))

    @skipUnlessDBFeature("supports_union_aggr")
    def test_aggregate_by_key(self):
        rows = Visit.objects.values_list("site").annotate(Union("site__point"))
        self.assertEqual(dict(rows)[2, 1].coords, (50, 60))
