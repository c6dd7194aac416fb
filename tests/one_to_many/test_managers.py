from unittest import mock

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.db.models.signals import m2m_changed
from django.test import TestCase, TransactionTestCase

from . import base
from .models import Comment, Flag, Label, Node, Placement, Post, Shelf


class ManagerTests(base.RelationMixin):
    def record_signals(self):
        sent = []

        def receiver(action, instance, pk_set, reverse, model, **kwargs):
            self.assertEqual((reverse, model), (False, self.item_model))
            sent.append((action, instance, pk_set))

        m2m_changed.connect(receiver, self.through, weak=False)
        self.addCleanup(m2m_changed.disconnect, receiver, self.through)
        return sent

    def test_all(self):
        self.assertSequenceEqual(self.manager(self.ann).all(), [self.a, self.b])
        self.assertEqual(self.manager(self.cy).count(), 0)

    def test_add_moves(self):
        with self.assertNumQueries(3):
            self.manager(self.bob).add(self.a, self.c, self.d)
        self.assertOwners(a="Bob", d="Bob")
        with self.assertNumQueries(0):
            self.assertIs(self.owner_of(self.a), self.bob)

    def test_add_with_another_manager(self):
        self.manager(self.cy)(manager="other").add(self.a)
        self.assertOwners(a="Cy")

    def test_add_drops_the_prefetched_objects_of_the_previous_owner(self):
        ann = self.owners.prefetch_related(self.name).get(name="Ann")
        self.manager(self.cy).add(self.manager(ann).all()[0])
        self.assertSequenceEqual(self.manager(ann).all(), [self.b])

    def test_set_remove_clear(self):
        self.manager(self.ann).set([self.b, self.c])
        self.assertOwners(a=None, c="Ann")
        self.manager(self.ann).remove(self.c)
        self.assertIsNone(self.owner_of(self.c))
        self.manager(self.bob).remove(self.b)
        self.assertOwners(a=None, c=None)
        self.manager(self.ann).clear()
        self.assertOwners(a=None, b=None, c=None)

    def test_create(self):
        self.manager(self.cy).create(id=1_000_000, name="e")
        self.assertOwners(e="Cy")

    async def test_async(self):
        manager = self.manager(self.cy)
        await manager.aadd(self.a)
        self.assertEqual(await self.manager(self.ann).aget(), self.b)
        await manager.aset([self.b, self.c])
        await manager.aremove(self.b)
        self.assertEqual([item async for item in manager.all()], [self.c])
        await manager.aclear()
        self.assertIs(await manager.aexists(), False)

    def test_signals_of_a_move(self):
        sent = self.record_signals()
        self.manager(self.bob).add(self.a, self.c, self.d)
        self.assertEqual(
            sent,
            [
                ("pre_remove", self.ann, {self.a.pk}),
                ("post_remove", self.ann, {self.a.pk}),
                ("pre_add", self.bob, {self.a.pk, self.d.pk}),
                ("post_add", self.bob, {self.a.pk, self.d.pk}),
            ],
        )

    def test_table_is_unique_on_the_target(self):
        link = {self.back: self.bob, self.name[:-1]: self.a}
        with self.assertRaises(IntegrityError), transaction.atomic():
            self.through.objects.create(**link)

    def test_assignment_is_written_by_save(self):
        with self.assertNumQueries(0):
            setattr(self.a, self.back, self.cy)
            self.assertIs(self.owner_of(self.a), self.cy)
        self.a.save(update_fields=["name"])
        self.assertOwners()
        self.a.save()
        self.assertOwners(a="Cy")
        with self.assertNumQueries(1):
            self.a.save()

    def test_assign_none(self):
        sent = self.record_signals()
        setattr(self.a, self.back, None)
        self.a.save()
        self.assertOwners(a=None)
        self.assertEqual(sent[-1], ("post_remove", self.ann, {self.a.pk}))

    def test_assign_to_deferred_and_new_instances(self):
        item = self.items.only("name").get(name="d")
        setattr(item, self.back, self.bob)
        item.save()
        self.items.create(id=1_000_000, name="e", **{self.back: self.cy})
        self.assertOwners(d="Bob", e="Cy")

    def test_later_change_replaces_an_assignment(self):
        setattr(self.a, self.back, self.cy)
        self.a.refresh_from_db()
        setattr(self.b, self.back, self.cy)
        self.manager(self.bob).add(self.b)
        self.a.save()
        self.b.save()
        self.assertOwners(b="Bob")

    def test_bad_assignments(self):
        with self.assertRaisesMessage(ValueError, 'Cannot assign "<'):
            setattr(self.a, self.back, self.b)
        setattr(self.a, self.back, self.owner_model())
        with self.assertRaisesMessage(ValueError, f"related object '{self.back}'"):
            self.a.save()
        item = self.item_model(id=1_000_000, **{self.back: self.ann})
        with self.assertRaisesMessage(ValueError, "only save() can write"):
            self.items.bulk_create([item])
        self.assertOwners()

    def test_failed_save_keeps_the_assignment(self):
        self.a.name = "z"
        setattr(self.a, self.back, self.cy)
        with mock.patch.object(QuerySet, "bulk_create", side_effect=IntegrityError):
            with self.assertRaises(IntegrityError):
                self.a.save()
        self.assertOwners()
        self.a.name = "a"
        self.a.save()
        self.assertOwners(a="Cy")

    def test_deletion_removes_only_links(self):
        self.ann.delete()
        self.assertOwners(a=None, b=None)
        self.c.delete()
        self.assertEqual(self.through.objects.count(), 0)
        self.assertEqual(self.owners.count(), 2)


class SingleToSingleTests(base.SingleToSingle, ManagerTests, TestCase):
    pass


class SingleToCompositeTests(base.SingleToComposite, ManagerTests, TestCase):
    pass


class CompositeToSingleTests(base.CompositeToSingle, ManagerTests, TestCase):
    pass


class CompositeToCompositeTests(base.CompositeToComposite, ManagerTests, TestCase):
    pass


class VariantTests(TestCase):
    def test_relations_to_one_model_are_independent(self):
        flag = Flag.objects.create()
        comment, post = Comment.objects.create(), Post.objects.create(id=1)
        comment.flags.add(flag)
        post.flags.add(flag)
        flag = Flag.objects.get()
        self.assertEqual((flag.comment, flag.post), (comment, post))

    def test_self(self):
        root, first, second = (Node.objects.create(name=name) for name in "abc")
        root.children.add(first, second)
        first.children.add(second)
        self.assertSequenceEqual(root.children.all(), [first])
        with self.assertNumQueries(1):
            node = Node.objects.select_related("parent__parent").get(name="c")
            self.assertEqual(node.parent.parent, root)

    def test_hidden(self):
        flag = Flag.objects.create()
        first, second = Node.objects.create(), Node.objects.create()
        first.hidden.add(flag)
        second.hidden.add(flag)
        self.assertEqual((first.hidden.count(), second.hidden.count()), (0, 1))
        self.assertIs(hasattr(flag, "node"), False)

    def test_through_with_a_shared_member(self):
        label = Label.objects.create(id=1)
        first, second = Shelf.objects.create(id=1), Shelf.objects.create(id=2)
        first.labels.add(label)
        second.labels.add(label, through_defaults={"position": 3})
        with self.assertRaisesMessage(ValueError, "tenant"):
            Shelf.objects.create(tenant=2, id=1).labels.add(label)
        self.assertEqual(
            Placement.objects.values_list("shelf", "position").get(), ((1, 2), 3)
        )
        others = Label.objects.exclude(shelf__name="x")
        self.assertNotIn("EXISTS", str(others.query))
        self.assertEqual(others.select_related("shelf").get().shelf, second)


class TransactionTests(TransactionTestCase):
    available_apps = ["one_to_many"]

    def test_move_is_one_transaction(self):
        first, second = Comment.objects.create(), Comment.objects.create()
        flag = first.flags.create()
        with mock.patch.object(QuerySet, "bulk_create", side_effect=IntegrityError):
            with self.assertRaises(IntegrityError):
                second.flags.add(flag)
        self.assertEqual(flag.comment, first)
        self.assertEqual(Flag.objects.get().comment, first)
