import pickle

from composite_fields.formats import get_formats

from django.core import serializers
from django.core.exceptions import FieldFetchBlocked, ValidationError
from django.db import IntegrityError, connection, transaction
from django.db.models import FETCH_PEERS, FETCH_RAISE

from .base import TenantTestCase
from .models import Avatar, Badge, Note, Post, Profile, Route, Seat, Train, User, Wagon


class AssignmentTests(TenantTestCase):
    def test_raw_value(self):
        note = Note(owner=self.bob)
        self.assertEqual(note.owner_pk, (1, 2))
        note.owner_pk = (2, 1)
        self.assertEqual(note.owner, self.cy)
        self.assertIsNone(self.orphan.author_pk)
        with self.assertRaisesMessage(ValueError, "'owner' must have 2 elements."):
            note.owner_pk = (1, 2, 3)

    def test_wrong_model(self):
        with self.assertRaisesMessage(ValueError, '"Note.owner" must be a "User"'):
            Note(owner=self.t1)

    def test_clearing_leaves_shared_members(self):
        self.by_ann.author = None
        self.assertEqual(self.by_ann.tenant_id, 1)
        with self.assertNumQueries(0):
            self.assertEqual(self.by_ann.editor, self.bob)

    def test_disagreement_in_any_keyword_order(self):
        for kwargs in [
            {"author": self.ann, "editor": self.cy},
            {"author": self.ann, "tenant": self.t2},
            {"author_pk": (1, 1), "tenant_id": 2},
        ]:
            for items in (kwargs.items(), reversed(kwargs.items())):
                with self.subTest(kwargs):
                    with self.assertRaisesMessage(ValueError, "tenant_id="):
                        Post(**dict(items))

    def test_disagreement_changes_nothing(self):
        msg = "Post.author: its target has tenant_id=2, but this instance has 1."
        with self.assertRaisesMessage(ValueError, msg):
            self.by_ann.author = self.cy
        self.assertEqual(
            (self.by_ann.author, self.by_ann.author_pk), (self.ann, (1, 1))
        )

    def test_default_does_not_count(self):
        route = Route(start_pk=("SE", "Lund"), end_pk=("SE", "Kiruna"))
        self.assertEqual(route.country, "SE")
        route = Route(end_pk=None)
        route.country = "NO"
        with self.assertRaises(ValueError):
            route.start_pk = ("SE", "Lund")

    def test_relation_default(self):
        self.assertEqual(Route().end_pk, ("NO", "Oslo"))
        self.assertEqual(Route(end_name="Bergen").end_pk, ("NO", "Bergen"))

    def test_member_given_twice(self):
        with self.assertRaisesMessage(
            ValueError, "Multiple values for field 'owner_id'"
        ):
            Note(owner=self.ann, owner_id=2)

    def test_setting_a_member_drops_cached_objects(self):
        post = self.by_ann
        post.editor_id = 1
        self.assertEqual(post.editor, self.ann)
        post.tenant = self.t2
        self.assertEqual((post.author, post.editor), (self.cy, self.cy))
        self.assertIsNone(self.orphan.author)
        self.orphan.author_id = 2
        self.assertEqual(self.orphan.author, self.bob)

    def test_parent_saved_later(self):
        wagon = Wagon(no=3)
        seat = Seat(wagon=wagon, no=4)
        with self.assertRaisesMessage(ValueError, "unsaved related object 'wagon'"):
            seat.save()
        wagon.train = Train.objects.create()
        wagon.save()
        seat.save()
        self.assertEqual(Seat.objects.get().pk, (wagon.train_id, 3, 4))

    def test_real_constraint(self):
        with self.assertRaises(IntegrityError), transaction.atomic():
            Note.objects.create(owner_pk=(2, 2))
            connection.check_constraints()

    def test_validation(self):
        Note(owner_tenant_id="1", owner_id="2").full_clean()
        for note, code in [(Note(), "null"), (Note(owner_pk=(2, 2)), "invalid")]:
            with self.subTest(code), self.assertRaises(ValidationError) as caught:
                note.full_clean()
            self.assertEqual(caught.exception.error_dict["owner"][0].code, code)


class LoadingTests(TenantTestCase):
    def test_null_runs_no_query(self):
        post = Post.objects.get(tenant=self.t1, author=None)
        with self.assertNumQueries(0):
            self.assertIsNone(post.author)
        with self.assertNumQueries(1):
            (post,) = Post.objects.filter(author=None).prefetch_related("author")
            self.assertIsNone(post.author)

    def test_fetch_modes(self):
        with self.assertNumQueries(2):
            posts = Post.objects.order_by("title").fetch_mode(FETCH_PEERS)
            self.assertEqual([post.author for post in posts], [self.ann, self.cy, None])
        with self.assertRaises(FieldFetchBlocked):
            Post.objects.fetch_mode(FETCH_RAISE).get(title="a").author

    def test_deferred(self):
        post = Post.objects.defer("author").get(title="a")
        self.assertEqual(post.get_deferred_fields(), {"author_id"})
        post = Post.objects.only("title").get(title="a")
        with self.assertNumQueries(2):
            self.assertEqual(post.author, self.ann)
        post = Post.objects.select_related("author").only("author__name").get(title="a")
        with self.assertNumQueries(0):
            self.assertEqual((post.author.name, post.author_pk), ("Ann", (1, 1)))

    def test_refresh(self):
        Post.objects.filter(title="a").update(author=self.bob)
        self.by_ann.refresh_from_db(fields=["author"])
        self.assertEqual(self.by_ann.author, self.bob)
        with self.assertNumQueries(0):
            self.by_ann.editor

    def test_one_to_one(self):
        profile = Profile.objects.create(user=self.cy)
        avatar = Avatar.objects.create(profile=profile)
        self.assertEqual(profile.pk, (2, 1))
        self.assertEqual(Profile.objects.get(pk="2,1").avatar, avatar)
        self.assertFalse(hasattr(User.objects.get(name="Ann"), "profile"))
        with self.assertNumQueries(1):
            user = User.objects.select_related("profile__avatar").get(name="Cy")
            self.assertEqual(user.profile.avatar, avatar)
        with self.assertRaises(ValidationError):
            Avatar(profile=profile).validate_unique()
        with self.assertRaises(IntegrityError):
            Avatar.objects.create(profile=profile)

    def test_order_with_respect_to(self):
        first, other, second = Badge.objects.bulk_create(
            Badge(owner=owner) for owner in [self.ann, self.cy, self.ann]
        )
        self.assertEqual([first._order, other._order, second._order], [0, 0, 1])
        self.assertEqual(len(self.ann.get_badge_order()), 2)

    def test_pickle(self):
        post = pickle.loads(pickle.dumps(self.by_ann))
        with self.assertNumQueries(0):
            self.assertEqual(post.author, self.ann)
        posts = Post.objects.all()
        posts.query = pickle.loads(pickle.dumps(posts.filter(author=self.cy).query))
        self.assertSequenceEqual(posts, [self.by_cy])

    def test_raw(self):
        (post,) = Post.objects.raw("SELECT * FROM composite_fk_post WHERE title = 'c'")
        self.assertEqual(post.author, self.cy)

    def test_serializers(self):
        seat = Seat(wagon=Wagon(train=Train(), no=1), no=2)
        objects = [self.bob, self.by_ann, self.orphan, seat, Profile(user=self.cy)]
        for format in get_formats():
            loaded = serializers.deserialize(
                format, serializers.serialize(format, objects)
            )
            for original, copy in zip(objects, loaded, strict=True):
                for field in original._meta.concrete_fields:
                    with self.subTest(format=format, field=field):
                        self.assertEqual(
                            field.value_from_object(copy.object),
                            field.value_from_object(original),
                        )
