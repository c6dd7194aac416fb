from django.db import transaction
from django.db.models import (
    Count,
    Exists,
    F,
    FilteredRelation,
    Max,
    OuterRef,
    Prefetch,
    Q,
)
from django.test import TestCase, skipUnlessDBFeature

from .base import TenantTestCase
from .models import Code, Pair, Post, Region, Route, Sticker, Swapped, Tenant, User


class QueryTests(TenantTestCase):
    def test_filter_and_exclude(self):
        everything = {self.by_ann, self.by_cy, self.orphan}
        for lookup, expected in [
            ({"author": self.ann}, {self.by_ann}),
            ({"author": (2, 1)}, {self.by_cy}),
            ({"author_pk": "2,1"}, {self.by_cy}),
            ({"author__pk": (2, 1)}, {self.by_cy}),
            ({"author": None}, {self.orphan}),
            ({"author__in": [self.cy, (1, 2)]}, {self.by_cy}),
            ({"author__in": User.objects.filter(name="Ann")}, {self.by_ann}),
            ({"author__gt": (0, 0)}, {self.by_ann, self.by_cy}),
            ({"author": F("editor")}, {self.by_cy}),
            ({"author__name": "Cy"}, {self.by_cy}),
            ({"author__tenant": self.t1}, {self.by_ann}),
            ({"editor__boss": self.ann}, {self.by_ann}),
            ({"author__reports__name": "Bob"}, {self.by_ann}),
        ]:
            with self.subTest(lookup):
                self.assertCountEqual(Post.objects.filter(**lookup), expected)
                self.assertCountEqual(
                    Post.objects.exclude(**lookup), everything - expected
                )

    def test_reverse(self):
        self.assertSequenceEqual(User.objects.filter(posts__title="c"), [self.cy])
        self.assertCountEqual(
            User.objects.exclude(posts__title="a"), [self.bob, self.cy]
        )
        self.assertSequenceEqual(User.objects.filter(posts=None), [self.bob])
        self.assertSequenceEqual(User.objects.filter(reports=self.bob), [self.ann])

    def test_bad_values(self):
        for lookup, message in [
            ({"author": (1,)}, "'exact' lookup of 'author' must have 2 elements"),
            ({"author__in": [(1, 2, 3)]}, "'author' must have 2 elements each"),
            ({"author": "1"}, "Field 'author' expected a key of 2 values"),
            ({"author": self.t1}, 'Must be "User" instance.'),
            ({"author": User(tenant=self.t1)}, "must be saved"),
            ({"author": F("tenant")}, "lookup of 'author' only supports"),
            ({"author__in": User.objects.values("id")}, "to match 'author'"),
            ({"tenant": F("author")}, "'author' has several columns"),
        ]:
            with self.subTest(message), self.assertRaisesMessage(ValueError, message):
                list(Post.objects.filter(**lookup))
        with self.assertRaisesMessage(TypeError, "Field 'id' expected a number"):
            Post.objects.filter(tenant=self.ann.pk)
        with self.assertRaisesMessage(ValueError, "'author' has several columns"):
            Post.objects.aggregate(Max("author"))

    def test_values(self):
        rows = Post.objects.order_by("title").values_list("author", "author__tenant")
        self.assertSequenceEqual(rows, [((1, 1), 1), ((2, 1), 2), (None, None)])

    def test_null_relations_are_one_value(self):
        Post.objects.create(tenant=self.t2)
        counts = dict(Post.objects.values_list("author").annotate(Count("id")))
        self.assertEqual(counts, {(1, 1): 1, (2, 1): 1, None: 2})
        authors = Post.objects.values_list("author", flat=True).distinct()
        self.assertSequenceEqual(
            authors.order_by(F("author").asc(nulls_last=True)), [(1, 1), (2, 1), None]
        )
        self.assertEqual(Post.objects.aggregate(n=Count("author"))["n"], 2)

    def test_outer_ref(self):
        edits = Post.objects.filter(editor=OuterRef("author"))
        self.assertCountEqual(
            Post.objects.filter(Exists(edits)), [self.by_ann, self.by_cy]
        )

    def test_filtered_relation(self):
        users = User.objects.annotate(
            a=FilteredRelation("posts", condition=Q(posts__title="a"))
        )
        self.assertSequenceEqual(users.filter(a__isnull=False), [self.ann])

    def test_select_related(self):
        with self.assertNumQueries(1):
            posts = Post.objects.select_related("author", "editor__boss").order_by(
                "title"
            )
            self.assertEqual(
                [(post.author, post.editor.boss) for post in posts],
                [(self.ann, self.ann), (self.cy, None), (None, None)],
            )

    def test_prefetch(self):
        with self.assertNumQueries(3):
            users = User.objects.order_by("name").prefetch_related("posts__editor")
            self.assertEqual(
                [[post.editor for post in user.posts.all()] for user in users],
                [[self.bob], [], [self.cy]],
            )

    @skipUnlessDBFeature("supports_over_clause")
    def test_prefetch_slice(self):
        Post.objects.create(author=self.ann, title="z")
        latest = Prefetch(
            "posts", Post.objects.order_by("-title")[:1], to_attr="latest"
        )
        users = User.objects.order_by("name").prefetch_related(latest)
        self.assertEqual(
            [[p.title for p in u.latest] for u in users], [["z"], [], ["c"]]
        )

    def test_manager_knows_its_instance(self):
        with self.assertNumQueries(1):
            self.assertIs(self.ann.posts.get().author, self.ann)

    @skipUnlessDBFeature("has_select_for_update_of")
    def test_select_for_update(self):
        with transaction.atomic():
            posts = Post.objects.select_for_update(of=["self"]).values_list("author")
            self.assertEqual(posts.get(title="c"), ((2, 1),))

    def test_update_across_a_join(self):
        User.objects.filter(posts__title="c").update(name="new")
        self.assertEqual(User.objects.get(name="new"), self.cy)
        self.assertEqual(Tenant.objects.get(user__name="new"), self.t2)


class UnusualKeyTests(TestCase):
    def assertRelated(self, obj, name, target):
        """Every way to follow the relation agrees."""
        rows = type(obj).objects.filter(pk=obj.pk)
        for queryset in [rows, rows.select_related(name), rows.prefetch_related(name)]:
            self.assertEqual(getattr(queryset.get(), name), target)
        self.assertIs(rows.filter(**{name: target}).exists(), True)
        field = obj._meta.get_field(name)
        targets = field.related_model.objects.all()
        accessor = field.remote_field.accessor_name
        expected = [target] if target else []
        for queryset in [targets, targets.prefetch_related(accessor)]:
            self.assertEqual(
                [t for t in queryset if obj in getattr(t, accessor).all()], expected
            )
        self.assertSequenceEqual(
            targets.filter(**{field.related_query_name(): obj}), expected
        )

    def test_columns_in_another_order(self):
        Pair.objects.create(a=2, b=1)
        pair = Pair.objects.create(a=1, b=2)
        swapped = Swapped.objects.create(pair=pair)
        self.assertEqual((swapped.x, swapped.y, swapped.pair_pk), (1, 2, (2, 1)))
        self.assertRelated(swapped, "pair", pair)
        self.assertEqual(
            Swapped.objects.get(pair__in=Pair.objects.filter(a=1)), swapped
        )

    def test_null_member_matches_nothing(self):
        code = Code.objects.create(value=(1, None))
        sticker = Sticker.objects.create(code_major=1)
        self.assertRelated(sticker, "code", None)
        self.assertIs(Sticker.objects.filter(code=code).exists(), False)

    def test_shorter_member(self):
        Region.objects.create(pk=("NOR", "Oslo"))
        oslo = Region.objects.create(pk=("NO", "Oslo"))
        self.assertRelated(Route.objects.create(start=oslo), "end", oslo)
