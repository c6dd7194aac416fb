from django.db import models
from django.test import SimpleTestCase
from django.test.utils import isolate_apps


@isolate_apps("composite_m2m")
class InheritedKeyTests(SimpleTestCase):
    def test_key_arrives_after_the_field(self):
        class Team(models.Model):
            pass

        class Grouped(models.Model):
            teams = models.ManyToManyField(Team)

            class Meta:
                abstract = True

        class Keyed(models.Model):
            pk = models.CompositePrimaryKey("a", "b")
            a = models.IntegerField()
            b = models.IntegerField()

            class Meta:
                abstract = True

        class Parent(Keyed):
            pass

        class Mixed(Grouped, Keyed):
            pass

        class Child(Grouped, Parent):
            pass

        for model, prefix in [(Mixed, "mixed"), (Child, "child_parent_ptr")]:
            with self.subTest(model):
                self.assertEqual(
                    [f.column for f in model.teams.through._meta.concrete_fields],
                    ["id", f"{prefix}_a", f"{prefix}_b", "team_id"],
                )
