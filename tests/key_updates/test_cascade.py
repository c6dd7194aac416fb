from unittest import mock

from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.backends.base.key_updates import BaseKeyUpdater
from django.db.models import ProtectedError
from django.test import TestCase, skipUnlessDBFeature
from django.test.utils import CaptureQueriesContext

from . import models
from .base import create_train, keys, snapshot
from .models import Member, Note, Operator, Post, Seat, Ticket, Train, Wagon


def object_ids(model):
    notes = Note.objects.filter(content_type=ContentType.objects.get_for_model(model))
    return sorted(notes.values_list("object_id", flat=True))


def rename(obj, **values):
    for name, value in values.items():
        setattr(obj, name, value)
    obj.save(update_pk=True)


class CascadeTestCase(TestCase):
    def assertRefused(self, error, message, obj, **values):
        before = snapshot()
        with self.assertRaisesMessage(error, message) as caught:
            rename(obj, **values)
        self.assertEqual(snapshot(), before)
        return caught.exception


class LevelTests(CascadeTestCase):
    @classmethod
    def setUpTestData(cls):
        cls.train = create_train("db", 1)
        create_train("db", 11)
        create_train("sj", 1)

    def test_every_level(self):
        rename(self.train, number=2)
        trains = [("db", 2), ("db", 11), ("sj", 1)]
        self.assertEqual(keys(Train), trains)
        self.assertEqual(keys(Wagon), [(*key, 1) for key in trains])
        self.assertEqual(keys(Seat), [(*key, 1, "a,1") for key in trains])
        seat = ("db", 2, 1, "a,1")
        self.assertCountEqual(
            self.train.ticket_set.values_list("seat", "return_seat"),
            [(seat, seat), (None, None)],
        )
        self.assertEqual(self.train.stops.count(), 1)
        self.assertEqual(object_ids(Train), ["db,11", "db,2", "sj,1"])
        self.assertEqual(
            object_ids(Seat), ["db,11,1,a~2C1", "db,2,1,a~2C1", "sj,1,1,a~2C1"]
        )

    def test_single_column_key_at_the_top(self):
        operator = Operator.objects.get(code="db")
        operator.notes.create()
        rename(operator, code="ö,~")
        self.assertEqual(keys(Train), [("sj", 1), ("ö,~", 1), ("ö,~", 11)])
        self.assertEqual(operator.notes.get().object_id, "ö,~")
        self.assertEqual([seat.notes.count() for seat in Seat.objects.all()], [1] * 3)
        self.assertEqual(object_ids(Train), ["sj,1", "ö~2C~7E,1", "ö~2C~7E,11"])

    def test_last_member(self):
        rename(self.train.wagon_set.get().seat_set.get(), label="b")
        self.assertIn("db,1,1,b", object_ids(Seat))

    def test_only_the_letter_case(self):
        rename(Operator.objects.get(code="db"), code="DB")
        self.assertEqual({key[0] for key in keys(Seat)}, {"DB", "sj"})

    def test_every_member_with_one_relation_of_two(self):
        other = Train.objects.get(pk=("db", 11))
        seat = Seat.objects.get(wagon__train=self.train)
        ticket = Ticket.objects.create(train=other, return_seat=seat)
        rename(self.train, pk=("sj", 7), name="moved")
        ticket.refresh_from_db()
        self.assertEqual(ticket.train_pk, ("db", 11))
        self.assertEqual(ticket.return_seat_pk, ("sj", 7, 1, "a,1"))
        self.assertEqual(self.train.ticket_set.filter(seat__label="a,1").count(), 1)

    def test_object_id_too_long(self):
        operator = Operator.objects.get(code="sj")
        msg = "is too long for key_updates.Note.object_id"
        self.assertRefused(ValueError, msg, operator, code="x" * 15)

    def test_loaded_objects_are_dropped(self):
        train = Train.objects.prefetch_related("wagon_set").get(pk=("db", 1))
        rename(train, number=2)
        self.assertEqual(train.wagon_set.all()[0].pk, ("db", 2, 1))

    def test_statements_do_not_grow_with_rows(self):
        content_type = ContentType.objects.get_for_model(Seat)
        wagon = self.train.wagon_set.get()
        counts = []
        for size in [10, 100_000]:
            wagon = self.train.wagon_set.get()
            seats = [Seat(wagon=wagon, label=f"{size % 7}{i}") for i in range(size)]
            Seat.objects.bulk_create(seats, batch_size=10_000)
            notes = [
                Note(content_type=content_type, object_id=str(seat.pk))
                for seat in seats[:: size // 10]
            ]
            Note.objects.bulk_create(notes)
            with CaptureQueriesContext(connection) as queries:
                rename(self.train, number=self.train.number + 1)
            counts.append(len(queries))
        self.assertEqual(counts[0], counts[1])
        self.assertEqual(Seat.objects.filter(wagon__train=self.train).count(), 100_011)
        self.assertEqual(Note.objects.filter(object_id__startswith="db,3,").count(), 21)

    @skipUnlessDBFeature("can_defer_constraint_checks")
    def test_default_updater(self):
        updater = BaseKeyUpdater(connection)
        with mock.patch.object(connection.ops, "get_key_updater", lambda: updater):
            self.test_every_level()


class ShapeTests(CascadeTestCase):
    def test_cycle(self):
        country = models.Country.objects.create(code="D")
        country.capital = country.city_set.create(name="Berlin")
        country.save()
        rename(country, code="DE")
        self.assertEqual(keys(models.City), [("DE", "Berlin")])
        self.assertEqual(models.Country.objects.get().capital.pk, ("DE", "Berlin"))
        rename(country.capital, name="Bonn")
        self.assertEqual(models.Country.objects.get().capital_pk, ("DE", "Bonn"))

    def test_self_reference(self):
        nodes = models.Node.objects
        node = nodes.create(code="a", left_id="a")
        nodes.create(code="b", left=node, right=node)
        nodes.create(code="c", left_id="b", right=node)
        rename(node, code="z", right=node)
        self.assertEqual((node.left_id, node.right_id), ("z", "z"))
        self.assertCountEqual(
            nodes.values_list(), [("z", "z", "z"), ("b", "z", "z"), ("c", "b", "z")]
        )

    def test_three_levels_of_inheritance(self):
        bakery = models.Bakery.objects.create(code="0", owner="Ann")
        models.Review.objects.create(place_id="0", bakery_id="0")
        bakery.notes.create()
        chain = [models.Place, models.Shop, models.Bakery, models.BakeryProxy]
        ways = [(model, name) for model in chain for name in ("code", "pk")]
        for code, (model, name) in enumerate(ways, 1):
            with self.subTest(model=model, name=name):
                obj = model.objects.get()
                rename(obj, **{name: str(code)})
                self.assertEqual((obj.pk, obj.code), (str(code), str(code)))
                self.assertEqual([keys(m) for m in chain], [[str(code)]] * 4)
                review = models.Review.objects.values_list("place", "bakery").get()
                self.assertEqual(review, (str(code), str(code)))
                self.assertEqual(object_ids(models.Bakery), [str(code)])

    def test_inheritance_with_deferred_fields(self):
        models.Bakery.objects.create(code="a", owner="Ann")
        rename(models.Bakery.objects.only("ovens").get(), code="b")
        self.assertEqual(models.Shop.objects.get(code="b").owner, "Ann")

    def test_parent_made_from_its_child(self):
        rename(models.Bakery.objects.create(code="a").shop_ptr, code="b")
        self.assertEqual(keys(models.Bakery), ["b"])

    def test_inherited_keys_disagree(self):
        bakery = models.Bakery.objects.create(code="a")
        self.assertRefused(ValueError, "by inheritance", bakery, code="b", pk="c")

    def test_two_parents(self):
        outlet = models.Outlet.objects.create(code="a", number=1)
        rename(outlet, number=2)
        rename(outlet, code="b", number=3)
        self.assertEqual((keys(models.Place), keys(models.Brand)), (["b"], [3]))
        self.assertEqual(models.Outlet.objects.get().brand_ptr_id, 3)

    def test_composite_inheritance(self):
        operator = Operator.objects.create(code="db")
        train = models.NightTrain.objects.create(operator=operator, number=1)
        Wagon.objects.create(train=train, position=1)
        rename(train, number=2, beds=5)
        rename(train, pk=("db", 3))
        self.assertEqual(models.NightTrain.objects.get(pk=("db", 3)).beds, 5)
        self.assertEqual((keys(Train), keys(Wagon)), ([("db", 3)], [("db", 3, 1)]))


class SharedMemberTests(CascadeTestCase):
    @classmethod
    def setUpTestData(cls):
        cls.tenant = models.Tenant.objects.create(id=1)
        models.Tenant.objects.create(id=2)
        cls.ann = Member.objects.create(tenant_id=1, id=1)
        cls.bob = Member.objects.create(tenant_id=1, id=2)
        # These would be taken for them in the other tenant.
        Member.objects.create(tenant_id=2, id=2)
        Post.objects.create(site=2, id=9)

    def test_whole_tenant(self):
        Member.objects.filter(pk=self.bob.pk).update(mentor=self.ann)
        post = Post.objects.create(id=1, author=self.ann, editor=self.bob)
        Post.objects.create(id=2, parent=post, editor=self.bob)
        Post.objects.create(site=1, id=3)
        rename(self.tenant, id=5)
        self.assertEqual(keys(Post), [(1, 3), (2, 9), (5, 1), (5, 2)])
        self.assertEqual(Post.objects.get(id=2).parent.editor.mentor.pk, (5, 1))

    def test_unshared_member(self):
        Post.objects.create(id=1, author=self.ann, editor=self.bob)
        rename(self.ann, id=7)
        post = Post.objects.get(id=1)
        self.assertEqual((post.author_pk, post.editor_pk), ((1, 7), (1, 2)))

    def test_both_relations_follow(self):
        Post.objects.create(id=1, author=self.ann, editor=self.ann)
        rename(self.ann, pk=(2, 7))
        post = Post.objects.get(id=1)
        self.assertEqual((post.author_pk, post.editor_pk), ((2, 7), (2, 7)))

    def test_key_that_the_relation_is_only_partly_in(self):
        parent = Post.objects.create(id=1, author=self.ann)
        for id in (2, 3):
            parent = Post.objects.create(id=id, parent=parent)
            parent.notes.create()
        Post.objects.create(id=4, author=self.bob).notes.create()
        rename(self.ann, tenant_id=2)
        self.assertEqual(keys(Post), [(1, 4), (2, 1), (2, 2), (2, 3), (2, 9)])
        self.assertEqual(object_ids(Post), ["1,4", "2,2", "2,3"])

    def test_other_relation_is_named(self):
        Post.objects.create(id=1, author=self.ann, editor=self.bob)
        self.assertRefused(ValueError, "their 'Post.editor'", self.ann, tenant_id=2)

    def test_parent_stays_behind(self):
        parent = Post.objects.create(site=1, id=9)
        Post.objects.create(id=1, author=self.ann, parent=parent)
        self.assertRefused(ValueError, "their 'Post.parent'", self.ann, tenant_id=2)

    def test_single_column_relation_is_named(self):
        Member.objects.filter(pk=self.bob.pk).update(mentor=self.ann)
        self.assertRefused(ValueError, "their 'Member.tenant'", self.ann, tenant_id=2)

    def test_own_mentor(self):
        self.ann.mentor = self.ann
        self.ann.save()
        rename(self.ann, pk=(2, 7))
        self.assertEqual(self.ann.mentor_pk, (2, 7))
        self.assertEqual(Member.objects.get(pk=(2, 7)).mentor_pk, (2, 7))


class RuleTests(CascadeTestCase):
    @classmethod
    def setUpTestData(cls):
        cls.licence = models.Licence.objects.create(state=1, serial=1, slug="a")
        cls.other = models.Licence.objects.create(state=1, serial=2, slug="b")

    def test_protect(self):
        holders = {models.Holder.objects.create(protected=self.licence) for _ in "ab"}
        msg = "referenced through protected foreign keys: 'Holder.protected'."
        error = self.assertRefused(ProtectedError, msg, self.licence, serial=3)
        self.assertEqual(error.protected_objects, holders)
        rename(self.other, serial=3)

    def test_set_null(self):
        models.Holder.objects.create(cleared=self.licence)
        models.Holder.objects.create(cleared=self.other)
        rename(self.licence, serial=3)
        cleared = models.Holder.objects.values_list("cleared_state", "cleared_serial")
        self.assertCountEqual(cleared, [(None, None), (1, 2)])

    def test_to_field(self):
        models.Holder.objects.create(by_alias=self.licence)
        models.Holder.objects.create(by_alias=self.other)
        rename(self.licence, state=2, slug="c")
        aliases = models.Holder.objects.values_list("by_alias", flat=True)
        self.assertCountEqual(aliases, [(2, "c"), (1, "b")])

    @skipUnlessDBFeature("supports_on_update_db_cascade")
    def test_db_cascade(self):
        region = models.Region.objects.create(code="a")
        street = region.district_set.create(number=1).street_set.create()
        with CaptureQueriesContext(connection) as queries:
            rename(region, code="b")
        self.assertNotIn("district", str(queries.captured_queries))
        street.refresh_from_db()
        self.assertEqual(street.district.pk, ("b", 1))

    @skipUnlessDBFeature("supports_on_update_db_cascade")
    def test_cascade_below_db_cascade(self):
        zone = models.Zone.objects.create(code="a")
        zone.gate_set.create(number=1).key_set.create()
        rename(zone, code="b")
        self.assertEqual(models.Key.objects.get().gate.pk, ("b", 1))
