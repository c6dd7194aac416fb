from django.core.exceptions import ImproperlyConfigured
from django.db import models
from django.db.migrations.state import ModelState
from django.db.models import Q, ReverseForeignKey, ReverseOneToOne
from django.test import SimpleTestCase
from django.test.utils import isolate_apps

from .models import Article, Translation


class MetaTests(SimpleTestCase):
    def test_classes(self):
        one, many = map(Article._meta.get_field, ["translation", "approved"])
        self.assertIsInstance(one, models.OneToOneRel)
        self.assertIsInstance(many, models.ManyToOneRel)
        self.assertEqual((one.one_to_one, many.one_to_many), (True, True))
        self.assertIs(one.remote_field, Translation._meta.get_field("article"))
        self.assertEqual((one.model, one.remote_model), (Article, Translation))

    def test_automatic_relation_stays(self):
        self.assertEqual(
            [field.name for field in Article._meta.get_fields()],
            ["translations", "translation", "approved", "id", "name"],
        )
        self.assertIs(
            Translation._meta.get_field("article").remote_field,
            Article._meta.get_field("translations"),
        )

    def test_no_migration(self):
        self.assertEqual(list(ModelState.from_model(Article).fields), ["id", "name"])

    def test_bad_arguments(self):
        with self.assertRaisesMessage(TypeError, "First parameter must be"):
            ReverseForeignKey(1, "article")
        with self.assertRaisesMessage(TypeError, "condition must be a Q"):
            ReverseOneToOne("Translation", "article", {"lang": "de"})


@isolate_apps("declared_relations")
class CheckTests(SimpleTestCase):
    def check(self, relation, name="declared"):
        class Other(models.Model):
            pass

        class Parent(models.Model):
            other = models.ForeignKey(Other, models.CASCADE)

        Parent.add_to_class(name, relation)

        class Child(models.Model):
            parent = models.ForeignKey(Parent, models.CASCADE)
            other = models.ForeignKey(Other, models.CASCADE)
            size = models.IntegerField()

        self.assertEqual(Child.check(), [])
        return [(error.id, error.msg) for error in Parent.check()]

    def test_missing_model(self):
        ((id, _),) = self.check(ReverseForeignKey("Missing", "parent"))
        self.assertEqual(id, "fields.E300")

    def test_missing_field(self):
        relation = ReverseOneToOne("Child", "nope")
        msg = "'Child.nope' is not a foreign key to 'Parent'."
        self.assertEqual(self.check(relation), [("fields.E364", msg)])
        with self.assertRaisesMessage(ImproperlyConfigured, msg):
            relation.model(pk=1).declared

    def test_plain_field(self):
        ((id, _),) = self.check(ReverseForeignKey("Child", "size"))
        self.assertEqual(id, "fields.E364")

    def test_relation_to_another_model(self):
        ((id, _),) = self.check(ReverseForeignKey("Child", "other"))
        self.assertEqual(id, "fields.E364")

    def test_condition_on_unknown_field(self):
        ((id, msg),) = self.check(ReverseForeignKey("Child", "parent", Q(nope=1)))
        self.assertEqual(id, "fields.E365")
        self.assertIn("Cannot resolve keyword 'nope'", msg)

    def test_callable_condition_on_unknown_field(self):
        ((id, _),) = self.check(ReverseOneToOne("Child", "parent", lambda: Q(nope=1)))
        self.assertEqual(id, "fields.E365")

    def test_unusable_conditions(self):
        for condition in [
            Q(size="abc"),
            Q(size=models.Max("size")),
            Q(size=models.OuterRef("id")),
            Q(parent__declared__size=1),
        ]:
            with self.subTest(condition), isolate_apps("declared_relations"):
                ((id, _),) = self.check(ReverseOneToOne("Child", "parent", condition))
                self.assertEqual(id, "fields.E365")

    def test_invalid_name(self):
        ((id, _),) = self.check(ReverseForeignKey("Child", "parent"), "a__b")
        self.assertEqual(id, "fields.E002")

    def test_callable_without_q(self):
        relation = ReverseOneToOne("Child", "parent", dict)
        msg = "The condition is invalid: It returned {}, not a Q."
        self.assertEqual(self.check(relation), [("fields.E365", msg)])

    def test_callable_that_needs_a_request(self):
        relation = ReverseOneToOne("Child", "parent", lambda: {}["user"])
        self.assertEqual(self.check(relation), [])

    def test_query_name_clash(self):
        msg = "'child' clashes with the reverse of 'declared_relations.Child.parent'."
        self.assertEqual(
            self.check(ReverseOneToOne("Child", "parent"), "child"),
            [("fields.E366", msg)],
        )

    def test_accessor_clash(self):
        ((id, _),) = self.check(ReverseForeignKey("Child", "parent"), "child_set")
        self.assertEqual(id, "fields.E366")

    def test_attname_clash(self):
        ((id, _),) = self.check(ReverseForeignKey("Child", "parent"), "other_id")
        self.assertEqual(id, "fields.E366")
