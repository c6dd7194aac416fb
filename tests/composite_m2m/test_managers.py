import datetime

from composite_fields.formats import get_formats

from django.core import serializers
from django.db import models
from django.db.models.signals import m2m_changed
from django.test import TestCase, override_settings

from .models import League, Membership, Person, Tag, Team

FOUNDED = datetime.datetime(2020, 1, 2, 3, 4, 5, 6000, tzinfo=datetime.UTC)


@override_settings(USE_TZ=True)
class ManyToManyTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.ann, cls.bob, cls.cy = (
            Person.objects.create(pk=pk) for pk in [(1, 1), (1, 2), (2, 1)]
        )
        cls.red, cls.blue = (
            Team.objects.create(pk=(n, FOUNDED), name=f"t{n}") for n in (1, 2)
        )
        cls.new, cls.old = (Tag.objects.create(name=name) for name in ["new", "old"])
        cls.league = League.objects.create()

    def test_each_kind_of_manager(self):
        for source, name, first, second in [
            (self.ann, "tags", self.new, self.old),
            (self.ann, "labels", self.new, self.old),
            (self.ann, "friends", self.bob, self.cy),
            (self.ann, "supported", self.red, self.blue),
            (self.new, "person_set", self.ann, self.cy),
            (self.red, "fans", self.ann, self.cy),
            (self.red, "members", self.ann, self.bob),
            (self.league, "teams", self.red, self.blue),
        ]:
            with self.subTest(name):
                manager = getattr(source, name)
                manager.add(first, second.pk, first)
                self.assertEqual((manager.count(), manager.exists()), (2, True))
                manager.remove(str(first.pk))
                self.assertSequenceEqual(manager.all(), [second])
                manager.set([first])
                rows = type(source).objects.filter(pk=source.pk).prefetch_related(name)
                with self.assertNumQueries(2):
                    self.assertSequenceEqual(getattr(rows.get(), name).all(), [first])
                manager.clear()
                self.assertSequenceEqual(manager.all(), [])

    def test_symmetrical(self):
        self.ann.friends.add(self.cy)
        self.assertSequenceEqual(self.cy.friends.all(), [self.ann])
        self.cy.friends.remove(self.ann)
        self.assertEqual(Person.friends.through.objects.count(), 0)

    def test_queries(self):
        self.red.fans.add(self.ann, self.bob)
        self.blue.fans.add(self.cy)
        self.assertSequenceEqual(Team.objects.filter(fans=self.cy), [self.blue])
        self.assertSequenceEqual(Team.objects.exclude(fans=self.cy), [self.red])
        self.assertCountEqual(
            Person.objects.exclude(supported__name="t2"), [self.ann, self.bob]
        )
        counts = Team.objects.annotate(n=models.Count("fans")).values_list("name", "n")
        self.assertEqual(dict(counts), {"t1": 2, "t2": 1})

    def test_shared_tenant(self):
        self.red.members.add(self.ann, through_defaults={"role": "captain"})
        for change in [
            lambda: self.red.members.add(self.bob, self.cy),
            lambda: self.cy.team_set.add(self.red),
            lambda: self.red.members.set([self.cy.pk]),
        ]:
            with self.assertRaisesMessage(ValueError, "its target has tenant="):
                change()
        link = Membership.objects.get()
        self.assertEqual((link.pk, link.role), ((1, FOUNDED, 1), "captain"))

    def test_composite_pk(self):
        through = Person.labels.through
        self.assertEqual(
            [field.name for field in through._meta.concrete_fields],
            ["person_tenant", "person_id", "tag"],
        )
        self.assertEqual(through._meta.pk_fields, list(through._meta.concrete_fields))
        self.assertIs(Person.labels.field.clone().composite_pk, True)
        with self.assertRaisesMessage(ValueError, "Cannot specify composite_pk"):
            models.ManyToManyField(Tag, through="Link", composite_pk=True)

    def test_signal(self):
        sent = []

        def receiver(action, pk_set, **kwargs):
            sent.append((action, pk_set))

        self.red.fans.add(self.ann)
        m2m_changed.connect(receiver, sender=Team.fans.through)
        self.addCleanup(m2m_changed.disconnect, receiver, sender=Team.fans.through)
        self.red.fans.add(self.ann, self.cy)
        self.red.fans.remove([1, 1])
        self.assertEqual(
            sent[1::2], [("post_add", {(2, 1)}), ("post_remove", {(1, 1)})]
        )

    def test_bad_values(self):
        with self.assertRaisesMessage(
            ValueError, 'needs to have a value for field "id"'
        ):
            Person(tenant=1).tags
        with self.assertRaisesMessage(
            ValueError, 'the value for field "person" is None'
        ):
            person = Person(tenant=1)
            person._state.db = "default"
            self.red.members.add(person)
        with self.assertRaisesMessage(TypeError, "'Person' instance expected"):
            self.red.members.add(self.new)
        with self.assertRaisesMessage(ValueError, "must have 2 elements"):
            self.red.members.add((1,))

    def test_delete(self):
        self.red.fans.add(self.ann, self.cy)
        self.ann.labels.add(self.new)
        self.assertEqual(self.ann.delete()[0], 3)
        self.assertSequenceEqual(self.red.fans.all(), [self.cy])

    def test_serializers(self):
        self.league.winner = self.blue
        self.league.save()
        self.league.teams.add(self.red)
        self.red.fans.add(self.cy)
        for format in get_formats():
            for natural in (False, True):
                with self.subTest(format=format, natural=natural):
                    data = serializers.serialize(
                        format,
                        [*Team.objects.all(), self.league],
                        use_natural_foreign_keys=natural,
                        use_natural_primary_keys=natural,
                    )
                    Team.objects.all().delete()
                    for loaded in serializers.deserialize(format, data):
                        loaded.save()
                    self.assertEqual(League.objects.get().winner, self.blue)
                    self.assertEqual(self.league.teams.get().fans.get(), self.cy)
