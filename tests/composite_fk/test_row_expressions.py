import pickle
from unittest import skipUnless

from django.db import connection
from django.db.models import (
    Case,
    Count,
    F,
    IntegerField,
    OuterRef,
    Q,
    Subquery,
    Sum,
    Value,
    When,
    Window,
)
from django.db.models.functions import Abs, Coalesce, FirstValue, Lag, Lead, NullIf
from django.db.models.lookups import Exact
from django.test import skipUnlessDBFeature

from .base import TenantTestCase
from .models import Badge, Post, Region, User, Visit


class RowTestCase(TenantTestCase):
    def assertValues(self, expression, expected, queryset=Post.objects):
        """The posts are those of Ann, Cy, and nobody, in that order."""
        rows = queryset.annotate(x=expression).order_by("title")
        self.assertEqual(list(rows.values_list("x", flat=True)), expected)
        self.assertEqual([post.x for post in rows], expected)


class PassingTests(RowTestCase):
    def test_value(self):
        key = self.cy.pk
        self.assertValues(Value(key), [key] * 3)
        self.assertValues(Value("2,1", output_field=User._meta.pk), [key] * 3)
        self.assertEqual(str(Post.objects.annotate(x=Value(key))[0].x), "2,1")
        self.assertSequenceEqual(User.objects.filter(pk=Value(key)), [self.cy])
        self.assertCountEqual(
            User.objects.filter(pk__in=[self.ann.pk, Value(key)]), [self.ann, self.cy]
        )

    def test_case(self):
        case = Case(When(title="a", then="editor"), When(title="c", then=(7, 8)))
        self.assertValues(case, [self.bob.pk, (7, 8), None])
        posts = Post.objects.annotate(x=case)
        self.assertSequenceEqual(posts.filter(x=(7, 8)), [self.by_cy])
        self.assertSequenceEqual(posts.filter(x=None), [self.orphan])
        self.assertEqual(posts.exclude(title="o").order_by("-x")[0], self.by_cy)

    def test_coalesce_never_mixes_keys(self):
        # The orphan's author is (1, NULL).
        self.assertValues(
            Coalesce("author", Value(self.cy.pk)), [self.ann.pk, self.cy.pk, self.cy.pk]
        )

    def test_null_if_compares_whole_keys(self):
        # Ann and Cy have the same id.
        self.assertValues(
            NullIf("author", Value(self.cy.pk)), [self.ann.pk, None, None]
        )
        self.assertValues(
            NullIf(Value(self.cy.pk), "author"), [self.cy.pk, None, self.cy.pk]
        )
        with self.assertRaises(ValueError):
            Post.objects.annotate(x=NullIf("title", "author"))

    def test_coalesce_of_outer_references(self):
        writer = Coalesce(OuterRef("author"), OuterRef("editor"))
        names = User.objects.filter(pk=writer).values("name")
        self.assertValues(Subquery(names), ["Ann", "Cy", "Ann"])
        writer = Coalesce("boss", OuterRef("author"))
        keys = User.objects.filter(pk=OuterRef("editor")).values(x=writer)
        self.assertValues(Subquery(keys), [self.ann.pk, self.cy.pk, None])

    def test_group_by_and_distinct(self):
        posts = Post.objects.annotate(x=Coalesce("author", Value(self.ann.pk)))
        self.assertSequenceEqual(
            posts.values_list("x").annotate(n=Count("id")).order_by("x"),
            [(self.ann.pk, 2), (self.cy.pk, 1)],
        )
        self.assertSequenceEqual(
            posts.values_list("x", flat=True).distinct().order_by("-x"),
            [self.cy.pk, self.ann.pk],
        )

    def test_mixing_with_a_scalar(self):
        for expression in [
            Coalesce("author", 1),
            Coalesce("title", "author"),
            Case(When(title="a", then="author"), default="id"),
            Case(When(title="a", then="author"), output_field=IntegerField()),
            Subquery(User.objects.values("pk")[:1], output_field=IntegerField()),
            Abs(Subquery(User.objects.values("pk")[:1])),
        ]:
            with self.subTest(expression), self.assertRaises(ValueError):
                Post.objects.annotate(x=expression)

    @skipUnlessDBFeature("supports_over_clause")
    def test_window(self):
        ann, bob, cy = self.ann.pk, self.bob.pk, self.cy.pk
        self.assertValues(Window(Lag("editor"), order_by="title"), [None, bob, cy])
        self.assertValues(Window(Lead("author"), order_by="title"), [cy, None, None])
        first = Window(FirstValue("editor"), partition_by="tenant", order_by="editor")
        self.assertValues(first, [ann, cy, ann])
        posts = Post.objects.annotate(x=first).filter(x=cy)
        self.assertSequenceEqual(posts, [self.by_cy])

    def test_range(self):
        users = User.objects.order_by("pk")
        self.assertSequenceEqual(
            users.filter(pk__range=("1,2", self.cy.pk)), [self.bob, self.cy]
        )
        self.assertSequenceEqual(
            Post.objects.filter(author__pk__range=((0, 0), (2, 0))), [self.by_ann]
        )
        with self.assertRaisesMessage(ValueError, "must be a pair of keys"):
            users.filter(pk__range=self.cy.pk)

    def test_pickle(self):
        posts = Post.objects.values_list(Coalesce("author", Value(self.cy.pk)))
        restored = Post.objects.values_list()
        restored.query = pickle.loads(pickle.dumps(posts.query))
        self.assertEqual(str(restored.query), str(posts.query))


class SubqueryTests(RowTestCase):
    def test_forms_of_subquery(self):
        ann, bob, cy = self.ann.pk, self.bob.pk, self.cy.pk
        users = User.objects.filter(tenant=OuterRef("tenant")).order_by("-id")
        counted = users.annotate(n=Count("edited")).filter(n=1)
        for subquery, expected in [
            (users.values("pk")[:1], [bob, cy, bob]),
            (users.values(key=F("pk"))[1:2], [ann, None, ann]),
            (users.values("boss")[:1], [ann, None, ann]),
            (users.order_by().values("pk").distinct()[:1], [ann, cy, ann]),
            (counted.values("pk")[:1], [bob, cy, bob]),
            (users.none().values("pk")[:1], [None] * 3),
        ]:
            with self.subTest(expected=expected):
                self.assertValues(Subquery(subquery), expected)

    def test_union_and_distinct(self):
        keys = Post.objects.values("editor")
        union = keys.union(User.objects.values("pk")).order_by("-editor")
        self.assertValues(Subquery(union[:1]), [self.cy.pk] * 3)
        second = keys.distinct().order_by("editor")[1:2]
        self.assertValues(Subquery(second), [self.bob.pk] * 3)

    def test_nested(self):
        last = User.objects.filter(tenant=OuterRef("tenant")).values("pk")[:1]
        names = User.objects.annotate(x=Subquery(last)).filter(x=F("pk"))
        names = names.filter(tenant=OuterRef("tenant")).values("name")
        self.assertValues(Subquery(names), ["Ann", "Cy", "Ann"])

    def test_in_other_expressions(self):
        boss = Subquery(User.objects.filter(pk=OuterRef("editor")).values("boss"))
        self.assertValues(
            Coalesce(boss, "editor"), [self.ann.pk, self.cy.pk, self.ann.pk]
        )
        self.assertSequenceEqual(
            Post.objects.filter(Exact(boss, self.ann.pk)), [self.by_ann]
        )
        posts = Post.objects.order_by(boss.desc(nulls_last=True))
        self.assertEqual(posts[0], self.by_ann)
        self.assertEqual(Post.objects.aggregate(n=Count(boss)), {"n": 1})


class AggregateTests(RowTestCase):
    def test_filter_on_an_annotation(self):
        posts = Post.objects.annotate(who=F("editor"))
        count = Count("id", filter=Q(who=self.cy.pk))
        self.assertEqual(posts.aggregate(n=count), {"n": 1})
        self.assertEqual(posts[:10].aggregate(n=count), {"n": 1})

    def test_aliases_do_not_collide(self):
        users = User.objects.annotate(col=F("pk"))[:10]
        self.assertEqual(
            users.aggregate(c=Count("col", distinct=True), s=Sum("id")),
            {"c": 3, "s": 4},
        )

    def test_over_a_union(self):
        keys = Post.objects.annotate(x=F("editor")).values("x")
        union = keys.union(keys, all=True)
        self.assertEqual(union.aggregate(n=Count("x", distinct=True)), {"n": 3})


@skipUnless(connection.vendor == "postgresql", "PostgreSQL has arrays.")
class ArrayTests(RowTestCase):
    def test_array_agg(self):
        from django.contrib.postgres.aggregates import ArrayAgg

        ann, bob, cy = self.ann.pk, self.bob.pk, self.cy.pk
        Post.objects.create(editor=self.bob, title="z")
        self.assertEqual(
            Post.objects.aggregate(
                ordered=ArrayAgg("editor", order_by="title"),
                distinct=ArrayAgg("editor", distinct=True),
                nulls=ArrayAgg("author", filter=Q(tenant=1), order_by="title"),
                none=ArrayAgg("editor", filter=Q(title="?")),
                default=ArrayAgg("editor", filter=Q(title="?"), default=[]),
            ),
            {
                "ordered": [bob, cy, ann, bob],
                "distinct": [ann, bob, cy],
                "nulls": [ann, None, None],
                "none": None,
                "default": [],
            },
        )
        boss = User.objects.annotate(x=ArrayAgg("reports")).get(pk=ann)
        self.assertEqual(list(map(str, boss.x)), ["1,2"])

    def test_array_subquery(self):
        from django.contrib.postgres.expressions import ArraySubquery

        ann, bob, cy = self.ann.pk, self.bob.pk, self.cy.pk
        users = User.objects.filter(tenant=OuterRef("tenant")).order_by("-id")
        self.assertValues(
            ArraySubquery(users.values("pk")), [[bob, ann], [cy], [bob, ann]]
        )
        self.assertValues(ArraySubquery(users.filter(id=0).values("pk")), [[], [], []])
        keys = users.order_by().values("pk").distinct()
        self.assertValues(ArraySubquery(keys), [[ann, bob], [cy], [ann, bob]])


class WriteTests(RowTestCase):
    def test_update_with_case(self):
        first, second = (Badge.objects.create(owner=u) for u in (self.ann, self.bob))
        # The condition reads the columns that the statement writes.
        Badge.objects.update(
            owner=Case(When(owner=self.bob, then=Value(self.cy.pk)), default=(1, 2))
        )
        self.assertEqual(Badge.objects.get(pk=first.pk).owner, self.bob)
        self.assertEqual(Badge.objects.get(pk=second.pk).owner, self.cy)

    def test_update_with_coalesce(self):
        with self.assertNumQueries(1):
            Post.objects.update(author=Coalesce("author", "editor"))
        self.assertValues(F("author"), [self.ann.pk, self.cy.pk, self.ann.pk])

    def test_update_checks_shared_members(self):
        with self.assertRaisesMessage(ValueError, "That member is shared"):
            Post.objects.update(author=Coalesce("author", Value(self.cy.pk)))
        Post.objects.update(author=Case(When(title="c", then=Value(self.cy.pk))))
        self.assertValues(F("author"), [None, self.cy.pk, None])

    def test_raw_value_from_an_expression(self):
        region = Region.objects.create(country="NO", name="Oslo")
        visit = Visit.objects.create(region_pk=Subquery(Region.objects.values("pk")))
        visit.refresh_from_db()
        self.assertEqual(visit.region, region)
        with self.assertRaisesMessage(ValueError, "may disagree with the shared"):
            self.orphan.author_pk = F("editor")
