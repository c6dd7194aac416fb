import datetime
from decimal import Decimal

from django.contrib.contenttypes.forms import generic_inlineformset_factory
from django.contrib.contenttypes.prefetch import GenericPrefetch
from django.db import NotSupportedError
from django.db.models import FETCH_PEERS, Count, FilteredRelation, Q
from django.test import TestCase

from .models import Attribute, Capital, City, Country, Hall, Price, Tag, Vote


class GenericTestCase(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.country = Country.objects.create(id=1)
        cls.paris, cls.odd, cls.bare = [
            cls.country.city_set.create(name=name) for name in ["Paris", "[a,~%", ""]
        ]
        cls.big = cls.paris.tags.create(label="big")
        cls.old = cls.paris.tags.create(label="old")
        cls.weird = Tag.objects.create(label="weird", content_object=cls.odd)


class GenericForeignKeyTests(GenericTestCase):
    def test_stores_text_form(self):
        self.assertEqual(self.weird.object_id, "1,~5Ba~2C~7E%")
        self.assertEqual(Tag.objects.get(label="weird").content_object, self.odd)

    def test_cache(self):
        with self.assertNumQueries(0):
            self.assertEqual(self.weird.content_object, self.odd)
        self.weird.object_id = "1,Paris"
        self.assertEqual(self.weird.content_object, self.paris)

    def test_prefetch(self):
        self.country.tags.create(label="zone")
        Tag.objects.filter(label="old").update(object_id='["1", "Paris"]')
        expected = [self.paris, self.paris, self.odd, self.country]
        for tags in [
            Tag.objects.prefetch_related("content_object"),
            Tag.objects.fetch_mode(FETCH_PEERS),
        ]:
            with self.subTest(), self.assertNumQueries(3):
                self.assertEqual([tag.content_object for tag in tags], expected)

    def test_generic_prefetch(self):
        prefetch = GenericPrefetch(
            "content_object", [City.objects.filter(name="Paris")]
        )
        with self.assertNumQueries(2):
            self.assertEqual(
                [tag.content_object for tag in Tag.objects.prefetch_related(prefetch)],
                [self.paris, self.paris, None],
            )

    def test_key_too_long(self):
        city = self.country.city_set.create(name="x" * 99)
        msg = "101 characters, but composite_generic.Tag.object_id holds at most 100."
        for write in [
            lambda: Tag(content_object=city),
            lambda: city.tags.create(),
            lambda: city.tags.get_or_create(),
            lambda: city.tags.update_or_create(),
            lambda: city.tags.add(self.big),
        ]:
            with self.subTest(), self.assertRaisesMessage(ValueError, msg):
                write()
        self.assertEqual(self.big.object_id, "1,Paris")
        self.assertSequenceEqual(city.tags.all(), [])
        city.delete()

    def test_object_id_is_not_text(self):
        msg = "Vote.object_id must be a CharField or a TextField"
        with self.assertRaisesMessage(ValueError, msg):
            Vote(content_object=self.paris)


class GenericRelationTests(GenericTestCase):
    def test_manager(self):
        self.odd.tags.add(self.old)
        self.assertSequenceEqual(self.odd.tags.all(), [self.old, self.weird])
        self.odd.tags.set([self.big])
        self.assertSequenceEqual(Tag.objects.all(), [self.big])

    def test_prefetch(self):
        with self.assertNumQueries(2):
            tags = {
                c: list(c.tags.all()) for c in City.objects.prefetch_related("tags")
            }
        self.assertEqual(
            tags,
            {self.paris: [self.big, self.old], self.odd: [self.weird], self.bare: []},
        )

    def test_delete(self):
        self.paris.delete()
        self.assertSequenceEqual(Tag.objects.all(), [self.weird])

    def test_joins(self):
        cities = City.objects.all()
        for queryset, expected in [
            (cities.filter(tags__label="weird"), [self.odd]),
            (cities.filter(tags=self.big), [self.paris]),
            (cities.filter(tags=None), [self.bare]),
            (cities.exclude(tags__label="big"), [self.odd, self.bare]),
            (cities.exclude(tags=None), [self.paris, self.odd]),
            (cities.annotate(n=Count("tags")).filter(n=2), [self.paris]),
            (
                cities.alias(
                    t=FilteredRelation("tags", condition=Q(tags__label="big"))
                ).filter(t__isnull=False),
                [self.paris],
            ),
            (Country.objects.exclude(city__tags__label="big"), []),
            (Tag.objects.filter(city__name="Paris"), [self.big, self.old]),
            (Tag.objects.filter(city=self.odd), [self.weird]),
            (Tag.objects.filter(city__in=[self.odd, self.bare]), [self.weird]),
            (Tag.objects.exclude(city=self.paris), [self.weird]),
            (Tag.objects.filter(city__isnull=True), []),
        ]:
            with self.subTest(str(queryset.query)):
                self.assertCountEqual(queryset, expected)

    def test_key_is_a_relation(self):
        for obj in [
            Hall.objects.create(city=self.odd),
            Capital.objects.create(country=self.country, name="a,b"),
        ]:
            objects = type(obj).objects
            with self.subTest(obj):
                tag = obj.tags.create(label="new")
                self.assertEqual(Tag.objects.get(pk=tag.pk).content_object, obj)
                self.assertEqual(objects.get(tags__label="new"), obj)
                self.assertSequenceEqual(objects.exclude(tags__label="new"), [])
                found = objects.prefetch_related("tags").get()
                self.assertSequenceEqual(found.tags.all(), [tag])

    def test_related_model_has_composite_key(self):
        vote = self.country.votes.create(voter=1, number=2)
        self.assertEqual(Country.objects.get(votes=vote), self.country)
        self.assertSequenceEqual(Country.objects.exclude(votes__number=2), [])
        self.country.votes.remove(vote)
        self.assertIs(Vote.objects.exists(), False)

    def test_other_member_types(self):
        time = datetime.datetime(2020, 1, 1, microsecond=1)
        tag = Price.objects.create(amount=Decimal("1.5"), time=time).tags.create()
        price = Price.objects.prefetch_related("tags").get()
        self.assertSequenceEqual(price.tags.all(), [tag])
        msg = "composite_generic.Price.amount is a DecimalField"
        with self.assertRaisesMessage(NotSupportedError, msg):
            Price.objects.filter(tags__label="a").exists()


class GenericInlineTests(GenericTestCase):
    def bind(self, city):
        data = {"t-TOTAL_FORMS": 1, "t-INITIAL_FORMS": 0, "t-0-label": "new"}
        return generic_inlineformset_factory(Tag)(data, prefix="t", instance=city)

    def test_save(self):
        formset = self.bind(self.odd)
        self.assertIs(formset.is_valid(), True)
        formset.save()
        self.assertEqual([tag.label for tag in self.odd.tags.all()], ["new", "weird"])

    def test_parent_is_in_the_key(self):
        def is_valid(parent, *names):
            data = {"t-TOTAL_FORMS": len(names), "t-INITIAL_FORMS": 0}
            data.update({f"t-{index}-name": name for index, name in enumerate(names)})
            formset_class = generic_inlineformset_factory(Attribute)
            return formset_class(data, prefix="t", instance=parent).is_valid()

        Attribute.objects.create(content_object=self.paris, name="a")
        self.assertIs(is_valid(self.paris, "a"), False)
        self.assertIs(is_valid(self.odd, "a", "b"), True)
        self.assertIs(is_valid(Country(), "b", "b"), False)

    def test_key_too_long(self):
        formset = self.bind(self.country.city_set.create(name="x" * 99))
        self.assertIn("holds at most 100", formset.non_form_errors()[0])


class UnsavedTargetTests(TestCase):
    def test_is_kept_and_refused(self):
        city = City(name="Oslo")
        tag = Tag(content_object=city)
        self.assertIs(tag.content_object, city)
        with self.assertRaisesMessage(ValueError, "unsaved related object"):
            tag.save()
