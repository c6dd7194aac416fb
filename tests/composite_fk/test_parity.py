"""What a relation does whether its target has one column or several."""

import copy

from django.db import connection, models
from django.db.models import F
from django.db.models.expressions import RawSQL
from django.test import SimpleTestCase
from django.test.utils import isolate_apps

from .base import TenantTestCase
from .models import Badge, Post, Staff, User


class TargetKeyTests(TenantTestCase):
    def test_pk_trims_the_join(self):
        for posts in [
            Post.objects.filter(author__pk=self.ann.pk),
            Post.objects.filter(author__pk__in=[self.ann.pk]),
            Post.objects.order_by("author__pk"),
            Post.objects.values("author__pk"),
        ]:
            self.assertNotIn("JOIN", str(posts.query))

    def test_pk_of_a_null_relation(self):
        self.assertSequenceEqual(
            Post.objects.order_by("title").values_list("author__pk", flat=True),
            [self.ann.pk, self.cy.pk, None],
        )
        self.assertSequenceEqual(Post.objects.filter(author__pk=None), [self.orphan])
        self.assertEqual(Post.objects.filter(author__pk__gt=(0, 0)).count(), 2)
        self.assertEqual(Post.objects.exclude(author__pk=self.ann.pk).count(), 2)

    def test_pk_in_update(self):
        Post.objects.update(author=F("editor__pk"))
        self.assertEqual(Post.objects.get(title="a").author, self.bob)

    def test_raw_value_from_text(self):
        self.assertEqual(Badge(owner_pk=str(self.bob.pk)).owner, self.bob)

    def test_raw_sql_on_a_child(self):
        Staff.objects.create(tenant=self.t1, id=9, name="Di")
        staff = Staff.objects.annotate(x=RawSQL("name", ()))
        self.assertEqual(staff.get().x, "Di")

    def test_full_clean_of_a_child(self):
        staff = Staff.objects.create(tenant=self.t1, id=9)
        with self.assertNumQueries(0):
            staff.validate_unique()


class ShoutedField(models.CharField):
    def create_auxiliary_copy(self):
        field = super().create_auxiliary_copy()
        field.to_python = str.upper
        return field

    def pre_save(self, model_instance, add):
        raise AssertionError("Only the source is saved through its class.")


@isolate_apps("composite_fk")
class MemberTests(SimpleTestCase):
    def test_values_go_through_the_members(self):
        class Target(models.Model):
            pk = models.CompositePrimaryKey("a", "b")
            a = ShoutedField(max_length=3)
            b = models.IntegerField()

        class Referrer(models.Model):
            target = models.ForeignKey(Target, models.CASCADE)

        relation = Referrer._meta.get_field("target")
        self.assertEqual(relation.to_python(("x", "1")), ("X", 1))
        self.assertEqual(relation.value_field.fields, relation.auxiliary_fields)
        member = relation.auxiliary_fields[0]
        self.assertIs(type(member), ShoutedField)
        self.assertEqual(member.pre_save(Referrer(target_a="x"), True), "x")

    def test_copy_keeps_its_auxiliary_fields(self):
        relation = Badge._meta.get_field("owner")
        for other in (copy.copy(relation), copy.deepcopy(relation)):
            self.assertEqual(other.auxiliary_fields, relation.auxiliary_fields)

    def test_copy_of_every_field(self):
        attributes = {"__module__": __name__}
        for field in Badge._meta.fields[1:-1]:
            attributes[field.name] = copy.copy(field)
        attributes["owner"] = models.ForeignKey(User, models.CASCADE, related_name="+")
        attributes["owner"].creation_counter = 0
        history = type("History", (models.Model,), attributes)
        self.assertEqual(
            [field.name for field in history._meta.concrete_fields],
            ["id", "owner_tenant_id", "owner_id"],
        )
        self.assertNotIn("fields.E353", [error.id for error in history.check()])
        relation = history._meta.get_field("owner")
        self.assertEqual(len(relation.auxiliary_fields), 2)
        self.assertIsNotNone(relation.auxiliary_fields[0].db_type(connection))
