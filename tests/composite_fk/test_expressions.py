from django.db import connection, models
from django.db.models import Count, Exists, F, OuterRef, Q, Subquery, Window
from django.db.models.functions import RowNumber
from django.db.models.lookups import Contains, Exact, In, IsNull
from django.test import TransactionTestCase, skipUnlessDBFeature
from django.test.utils import isolate_apps

from .base import TenantTestCase
from .models import Post, Tenant, User


def first_editor():
    posts = Post.objects.filter(author=OuterRef("pk")).order_by("id")
    return Subquery(posts.values("editor")[:1])


class ExpressionTests(TenantTestCase):
    def test_assigning_an_expression(self):
        with self.assertRaisesMessage(ValueError, "'pk' must be a list or a tuple."):
            User(pk=F("boss"))

    def test_count_of_annotation(self):
        posts = Post.objects.annotate(x=F("author"))
        for queryset in [
            posts,
            posts[:5],
            posts.values("x").distinct(),
            User.objects.annotate(x=first_editor()),
            User.objects.annotate(x=first_editor())[:5],
        ]:
            with self.subTest(str(queryset.query)):
                self.assertEqual(
                    queryset.aggregate(n=Count("x"), d=Count("x", distinct=True)),
                    {"n": 2, "d": 2},
                )

    def test_group_by_subquery(self):
        User.objects.create(tenant=self.t2, id=2)
        users = User.objects.annotate(x=first_editor())
        self.assertCountEqual(
            users.values_list("x").annotate(Count("name")),
            [((1, 2), 1), ((2, 1), 1), (None, 2)],
        )

    def test_random_subquery(self):
        subquery = Subquery(User.objects.order_by("?").values("pk")[:1])
        with self.assertRaisesMessage(ValueError, "cannot be ordered randomly"):
            Tenant.objects.annotate(x=subquery)

    def test_having(self):
        Post.objects.create(tenant=self.t2)
        groups = Post.objects.values_list("author").annotate(n=Count("id"))
        for condition, expected in [
            (Q(author=self.ann), [((1, 1), 1)]),
            (Q(author=None), [(None, 2)]),
            (~Q(author=self.ann), [((2, 1), 1), (None, 2)]),
        ]:
            with self.subTest(condition):
                self.assertCountEqual(groups.filter(Q(n__gt=5) | condition), expected)

    @skipUnlessDBFeature("supports_over_clause")
    def test_window_filter(self):
        posts = Post.objects.annotate(row=Window(RowNumber(), order_by="id"))
        for condition, expected in [
            (Q(author=None), self.orphan),
            (Q(author=self.cy), self.by_cy),
            (Q(author__in=[self.cy, self.bob]), self.by_cy),
            (Q(author=F("editor")), self.by_cy),
        ]:
            with self.subTest(condition):
                self.assertCountEqual(
                    posts.filter(Q(row=1) | condition), [self.by_ann, expected]
                )
        users = User.objects.annotate(row=Window(RowNumber(), order_by="pk"))
        self.assertCountEqual(
            users.filter(Q(row=1) | Q(pk=(2, 1))), [self.ann, self.cy]
        )

    def test_composite_in_list_for_one_column(self):
        for lookup in [{"id__in": [F("author")]}, {"id__range": (F("author"), 5)}]:
            with self.subTest(lookup), self.assertRaisesMessage(ValueError, "'author'"):
                Post.objects.filter(**lookup)

    def test_expressions_in_list_of_keys(self):
        self.assertCountEqual(
            Post.objects.filter(editor__in=[F("author"), self.bob]),
            [self.by_ann, self.by_cy],
        )
        bobs = User.objects.filter(
            name="Bob", pk__in=[OuterRef("author"), OuterRef("editor")]
        )
        self.assertCountEqual(Post.objects.filter(Exists(bobs)), [self.by_ann])

    def test_nested_outer_ref(self):
        posts = Post.objects.filter(author=OuterRef(OuterRef("pk")))
        users = User.objects.filter(Exists(Tenant.objects.filter(Exists(posts))))
        self.assertCountEqual(users, [self.ann, self.cy])

    def test_exclude_outer_ref_across_many(self):
        anns = User.objects.filter(name="Ann").exclude(posts__editor=OuterRef("editor"))
        self.assertCountEqual(
            Post.objects.filter(Exists(anns)), [self.by_cy, self.orphan]
        )

    def test_lookups_as_expressions(self):
        for lookup, expected in [
            (Exact(F("author"), self.ann.pk), self.by_ann),
            (Exact(F("author"), F("editor")), self.by_cy),
            (IsNull(F("author"), True), self.orphan),
            (In(F("author"), [self.cy.pk]), self.by_cy),
        ]:
            with self.subTest(lookup):
                self.assertEqual(Post.objects.get(lookup), expected)
        with self.assertRaisesMessage(ValueError, "Contains doesn't support 'author'"):
            Post.objects.filter(Contains(F("author"), "1"))

    def test_get_or_create_by_text(self):
        user, created = User.objects.get_or_create(pk="1,9")
        self.assertEqual((user.pk, created), ((1, 9), True))


@isolate_apps("composite_fk")
class SchemaExpressionTests(TransactionTestCase):
    available_apps = ["composite_fk"]

    @skipUnlessDBFeature(
        "supports_stored_generated_columns", "supports_table_check_constraints"
    )
    def test_conditions(self):
        class Stop(models.Model):
            pk = models.CompositePrimaryKey("line", "no")
            line = models.IntegerField()
            no = models.IntegerField()

        class Trip(models.Model):
            start = models.ForeignKey(Stop, models.CASCADE, related_name="+")
            end = models.ForeignKey(Stop, models.CASCADE, related_name="+")
            is_round = models.GeneratedField(
                expression=Q(start=F("end")),
                output_field=models.BooleanField(),
                db_persist=True,
            )

            class Meta:
                constraints = [
                    models.CheckConstraint(
                        condition=~Q(start__in=[(8, 8), (9, 9)]), name="trip_open"
                    )
                ]
                indexes = [
                    models.Index(
                        fields=["id"], condition=Q(end__in=[(1, 1)]), name="trip_home"
                    )
                ]

        def delete_models():
            with connection.schema_editor() as editor:
                editor.delete_model(Trip)
                editor.delete_model(Stop)

        with connection.schema_editor() as editor:
            editor.create_model(Stop)
            editor.create_model(Trip)
        self.addCleanup(delete_models)
        stop = Stop.objects.create(line=1, no=1)
        trip = Trip(start=stop, end=stop)
        trip.full_clean()
        trip.save()
        self.assertIs(Trip.objects.get().is_round, True)
