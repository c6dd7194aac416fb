from django.db.models import F, ProtectedError, RestrictedError
from django.test import TestCase, skipUnlessDBFeature

from .base import TenantTestCase
from .models import (
    Book,
    Lamp,
    Note,
    Plant,
    Post,
    Region,
    Route,
    Seat,
    Shelf,
    Ticket,
    Train,
    User,
    Vase,
    Visit,
    Wagon,
)


class UpdateTests(TenantTestCase):
    def rows(self):
        return list(
            Post.objects.order_by("title").values_list("tenant", "author", "editor")
        )

    def test_update(self):
        Post.objects.filter(tenant=self.t1).update(author=self.bob, editor=None)
        self.assertEqual(
            self.rows(), [(1, (1, 2), None), (2, (2, 1), (2, 1)), (1, (1, 2), None)]
        )

    def test_update_from_another_relation(self):
        with self.assertNumQueries(1):
            Post.objects.update(author=F("editor"))
        self.assertEqual([row[1] for row in self.rows()], [(1, 2), (2, 1), (1, 1)])

    def test_update_with_the_shared_member(self):
        post = Post.objects.filter(title="a")
        with self.assertRaisesMessage(ValueError, "it's being updated to 2"):
            post.update(tenant=self.t2, author=self.ann)
        post.update(tenant=self.t2, author=self.cy, editor=None)
        self.assertEqual(self.rows()[0], (2, (2, 1), None))

    def test_disagreeing_row_stops_every_write(self):
        before = self.rows()
        moved = Post.objects.get(title="c")
        moved.tenant, moved.author = self.t1, self.bob
        self.orphan.author = self.bob
        for write in [
            lambda: Post.objects.update(author=self.bob),
            lambda: moved.save(update_fields=["author"]),
            lambda: Post.objects.bulk_update([self.orphan, moved], ["author"]),
            lambda: self.bob.posts.add(self.by_cy),
        ]:
            with self.assertRaisesMessage(ValueError, "Cannot set Post.author"):
                write()
        self.assertEqual(self.rows(), before)

    def test_update_fields(self):
        self.orphan.author, self.orphan.editor = self.bob, None
        self.orphan.save(update_fields=["author"])
        self.assertEqual(self.rows()[2], (1, (1, 2), (1, 1)))

    def test_bulk_update_without_shared_members(self):
        note = Note.objects.create(owner=self.bob)
        note.owner = self.cy
        with self.assertNumQueries(1):
            Note.objects.bulk_update([note], ["owner"])
        self.assertEqual(Note.objects.get().owner, self.cy)

    def test_bad_values(self):
        for value, message in [
            ((1,), "'author' must have 2 elements."),
            (self.t1, '"Post.author" must be a "User" instance.'),
            (User(), "Unsaved model instance"),
            (F("tenant"), "'author' has 2 columns"),
        ]:
            with self.subTest(message), self.assertRaisesMessage(ValueError, message):
                Post.objects.update(author=value)

    def test_update_or_create(self):
        Post.objects.update_or_create(author=self.ann, defaults={"editor": self.ann})
        self.assertEqual(self.rows()[0], (1, (1, 1), (1, 1)))

    def test_manager(self):
        for bulk in (True, False):
            self.bob.posts.set([self.by_ann, self.orphan], bulk=bulk)
            self.bob.posts.remove(self.orphan, bulk=bulk)
            self.assertSequenceEqual(self.bob.posts.all(), [self.by_ann])
            self.bob.posts.clear(bulk=bulk)
            self.assertEqual(self.rows()[0], (1, None, (1, 2)))

    async def test_async_manager(self):
        post = await self.cy.posts.acreate()
        self.assertEqual(post.tenant_id, 2)
        await self.cy.posts.aclear()
        self.assertEqual(await self.cy.posts.acount(), 0)

    def test_set_null_and_cascade(self):
        self.ann.delete()
        self.assertSequenceEqual(User.objects.all(), [self.cy])
        self.assertEqual(
            self.rows(), [(1, None, None), (2, (2, 1), (2, 1)), (1, None, None)]
        )


class DeleteTests(TestCase):
    def test_cascade_through_nested_keys(self):
        for train in [Train.objects.create(), Train.objects.create()]:
            seat = Seat.objects.create(
                wagon=Wagon.objects.create(train=train, no=1), no=1
            )
            Ticket.objects.create(seat=seat)
        self.assertEqual(train.delete()[0], 4)
        self.assertEqual(Ticket.objects.get().seat.wagon.train, Train.objects.get())

    def test_protect_restrict_and_default(self):
        oslo, start, end, seen = (
            Region.objects.create(pk=("NO", name)) for name in ["Oslo", "A", "B", "C"]
        )
        Route.objects.create(start=start, end=end)
        Visit.objects.create(region=seen)
        with self.assertRaises(ProtectedError):
            start.delete()
        with self.assertRaises(RestrictedError):
            seen.delete()
        end.delete()
        self.assertEqual(Route.objects.get().end, oslo)

    def test_database_rules(self):
        shelf, other = (Shelf.objects.create(pk=(1, no)) for no in (1, 2))
        Book.objects.bulk_create([Book(shelf=shelf), Book(shelf=other)])
        Plant.objects.create(shelf=shelf)
        with self.assertNumQueries(1):
            shelf.delete()
        self.assertEqual(Book.objects.get().shelf, other)
        self.assertIsNone(Plant.objects.get().shelf)

    @skipUnlessDBFeature("supports_on_delete_column_list")
    def test_db_set_null_keeps_a_shared_member(self):
        Lamp.objects.create(shelf=Shelf.objects.create(pk=(1, 2)), no=3)
        Shelf.objects.all().delete()
        self.assertEqual(Lamp.objects.values_list("pk", "shelf").get(), ((1, 3), None))

    @skipUnlessDBFeature("supports_on_delete_db_default")
    def test_db_set_default(self):
        floor, shelf = (Shelf.objects.create(pk=(n, n)) for n in (0, 1))
        Vase.objects.create(shelf=shelf)
        shelf.delete()
        self.assertEqual(Vase.objects.get().shelf, floor)
