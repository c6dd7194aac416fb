from django.db import models
from django.test import SimpleTestCase
from django.test.utils import isolate_apps


@isolate_apps("one_to_many")
class DefinitionTests(SimpleTestCase):
    def test_deconstruct(self):
        _, path, args, kwargs = models.OneToMany("a.B", related_name="c").deconstruct()
        self.assertEqual(path, "django.db.models.OneToManyField")
        self.assertEqual((args, kwargs), ([], {"to": "a.b", "related_name": "c"}))

    def test_symmetrical(self):
        with self.assertRaisesMessage(ValueError, "cannot be symmetrical"):
            models.OneToManyField("self", symmetrical=True)

    def test_through_must_be_unique_on_the_target(self):
        class Item(models.Model):
            pass

        class Owner(models.Model):
            loose = models.OneToManyField(Item, through="Loose", related_name="a")
            tight = models.OneToManyField(Item, through="Tight", related_name="b")

        class Loose(models.Model):
            owner = models.ForeignKey(Owner, models.CASCADE, related_name="+")
            item = models.ForeignKey(Item, models.CASCADE)

            class Meta:
                unique_together = ["owner", "item"]

        class Tight(models.Model):
            owner = models.ForeignKey(Owner, models.CASCADE, related_name="+")
            item = models.OneToOneField(Item, models.CASCADE)

        (error,) = Owner.check()
        self.assertEqual((error.id, error.obj.name), ("fields.E363", "loose"))

    def test_accessor_clash(self):
        class Item(models.Model):
            owner = models.IntegerField()

        class Owner(models.Model):
            items = models.OneToManyField(Item)

        self.assertEqual([e.id for e in Owner.check()], ["fields.E302", "fields.E303"])
