import pickle

from composite_fields.formats import get_formats

from django.core import serializers
from django.core.exceptions import FieldFetchBlocked
from django.db.models import FETCH_PEERS, FETCH_RAISE, Count, Prefetch
from django.test import TestCase, skipUnlessDBFeature

from . import base


class QueryTests(base.RelationMixin):
    def assertLoadsOwners(self, queryset, queries):
        with self.assertNumQueries(queries):
            owners = [self.owner_of(item) for item in queryset]
        self.assertEqual(owners, [self.ann, self.ann, self.bob, None])

    def test_access(self):
        with self.assertNumQueries(1):
            self.assertEqual(getattr(self.a, self.back), self.ann)
            self.assertEqual(getattr(self.a, self.back), self.ann)
        with self.assertRaises(self.owner_model.DoesNotExist):
            getattr(self.d, self.back)
        with self.assertNumQueries(0):
            self.assertIsNone(self.owner_of(self.item_model()))

    def test_select_related(self):
        self.assertLoadsOwners(self.items.select_related(self.back), 1)

    def test_select_related_with_deferred_fields(self):
        items = self.items.select_related(self.back)
        for queryset in [
            items.defer(f"{self.back}__note"),
            items.only("name", f"{self.back}__name"),
        ]:
            self.assertLoadsOwners(queryset, 1)
            self.assertEqual(self.owner_of(queryset[0]).get_deferred_fields(), {"note"})

    @skipUnlessDBFeature("has_select_for_update_of")
    def test_select_for_update(self):
        items = self.items.select_related(self.back).filter(**{self.back: self.bob})
        items = items.filter(**{f"{self.back}__name": "Bob"})
        self.assertEqual(items.select_for_update(of=[self.back]).get(), self.c)

    def test_prefetch_owners(self):
        self.assertLoadsOwners(self.items.prefetch_related(self.back), 2)
        only_bob = Prefetch(self.back, self.owners.filter(name="Bob"), to_attr="bob")
        self.assertEqual(
            [item.bob for item in self.items.prefetch_related(only_bob)],
            [None, None, self.bob, None],
        )

    def test_prefetch_items(self):
        with self.assertNumQueries(2):
            owners = self.owners.prefetch_related(self.name)
            found = [[self.owner_of(i) for i in self.manager(o).all()] for o in owners]
        self.assertEqual(found, [[self.ann, self.ann], [self.bob], []])

    def test_fetch_modes(self):
        self.assertLoadsOwners(self.items.fetch_mode(FETCH_PEERS), 2)
        with self.assertRaises(FieldFetchBlocked):
            getattr(self.items.fetch_mode(FETCH_RAISE)[0], self.back)

    def test_filter_items(self):
        for lookup, value, expected in [
            ("", self.ann, "ab"),
            ("", self.bob.pk, "c"),
            ("__in", [self.bob, self.cy], "c"),
            ("__in", self.owners.filter(name="Ann"), "ab"),
            ("__isnull", True, "d"),
            ("__name", "Bob", "c"),
        ]:
            condition = {self.back + lookup: value}
            with self.subTest(lookup):
                found = self.items.filter(**condition)
                self.assertEqual("".join(map(str, found)), expected)
                self.assertCountEqual(
                    map(str, self.items.exclude(**condition)),
                    set("abcd") - set(expected),
                )

    def test_filter_owners(self):
        self.assertEqual(self.owners.get(**{self.name: self.c}), self.bob)
        self.assertSequenceEqual(
            self.owners.exclude(**{f"{self.name}__name": "a"}), [self.bob, self.cy]
        )
        counted = self.owners.annotate(n=Count(self.name)).order_by("name")
        self.assertEqual([owner.n for owner in counted], [2, 1, 0])

    def test_pickle(self):
        queryset = self.items.select_related(self.back)
        queryset.query = pickle.loads(pickle.dumps(queryset.query))
        self.assertLoadsOwners(queryset, 1)

    def test_fixtures(self):
        for format in get_formats():
            with self.subTest(format):
                objects = [*self.items.all(), *self.owners.all()]
                data = serializers.serialize(format, objects)
                self.manager(self.cy).add(self.a, self.c)
                for obj in serializers.deserialize(format, data):
                    obj.save()
                self.assertOwners()


class SingleToSingleTests(base.SingleToSingle, QueryTests, TestCase):
    pass


class SingleToCompositeTests(base.SingleToComposite, QueryTests, TestCase):
    pass


class CompositeToSingleTests(base.CompositeToSingle, QueryTests, TestCase):
    pass


class CompositeToCompositeTests(base.CompositeToComposite, QueryTests, TestCase):
    pass
