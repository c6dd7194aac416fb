"""What names a relation means after a key change what it meant before."""

from composite_migrations.base import fk

from django.db import IntegrityError, models, transaction
from django.db.models import F, Q
from django.test import skipUnlessDBFeature

from .base import KeyChangeTestCase, no_renames
from .schemas import blog, populate_blog


class MeaningTests(KeyChangeTestCase):
    def check_generated_field(self, members):
        def schema(members=None):
            is_own = models.GeneratedField(
                expression=Q(author=F("editor")),
                output_field=models.BooleanField(null=True),
                db_persist=True,
            )
            options = {"indexes": [models.Index(fields=["is_own"], name="cm_is_own")]}
            return blog(members, options, editor=fk("a.User", null=True), is_own=is_own)

        def populate(create):
            populate_blog(create)
            self.get_model("a.Post").objects.update(editor=1)

        def get_own():
            return [
                post.label
                for post in self.get_model("a.Post").objects.filter(is_own=True)
            ]

        with self.rekeying(schema(), schema(members), populate):
            self.assertEqual(get_own(), ["by ann"])
            users, posts = (
                self.get_model(name).objects for name in ("a.User", "a.Post")
            )
            create = self.creator()
            ann = create(
                "a.User",
                "ann 2",
                tenant=8,
                code="z",
                **({"id": 9} if "id" in members else {}),
            )
            twin = create(
                "a.User",
                "twin",
                tenant=9,
                code="z",
                **({"id": 9} if "id" in members else {}),
            )
            create("a.Post", "by twins", author=ann, editor=twin)
            self.assertEqual(get_own(), ["by ann"])
            posts.filter(label="by twins").delete()
            users.filter(code="z").delete()
        self.assertEqual(get_own(), ["by ann"])

    @skipUnlessDBFeature("supports_stored_generated_columns")
    def test_generated_field(self):
        self.check_generated_field(("tenant", "id"))

    @skipUnlessDBFeature("supports_stored_generated_columns")
    def test_generated_field_when_id_is_dropped(self):
        self.check_generated_field(("tenant", "code"))

    def ordered(self, members=None):
        check = models.CheckConstraint(
            condition=Q(author__lt=F("editor")), name="cm_lt"
        )
        return blog(members, {"constraints": [check]}, editor=fk("a.User", null=True))

    @skipUnlessDBFeature("supports_table_check_constraints")
    def test_check_lets_null_pass(self):
        with self.rekeying(
            self.ordered(), self.ordered(("tenant", "id")), populate_blog
        ):
            posts = self.get_model("a.Post").objects.filter(label="by ann")
            with self.assertRaises(IntegrityError), transaction.atomic():
                posts.update(editor=(1, 2))

    @skipUnlessDBFeature("supports_table_check_constraints")
    def test_check_that_the_new_key_breaks(self):
        self.start(self.ordered(), populate_blog)
        self.get_model("a.Post").objects.filter(label="by ann").update(editor=2)
        keys = self.write(self.ordered(("tenant", "id")), no_renames())
        with self.assertStops(
            "cma_post: 1 row(s) that would break cm_lt, such as (id) = (1)"
        ):
            self.apply(keys)
