from django.db import models
from django.test import SimpleTestCase, TestCase
from django.test.utils import isolate_apps

from .models import Author, Biography, Book


class RelationFieldTests(SimpleTestCase):
    def test_both_directions(self):
        forward = Book._meta.get_field("author")
        reverse = Author._meta.get_field("book")
        for relation, model, back, name, accessor in [
            (forward, Book, reverse, "author", "author"),
            (reverse, Author, forward, "book", "book_set"),
        ]:
            with self.subTest(name):
                self.assertIsInstance(relation, models.RelationField)
                self.assertIs(relation.model, model)
                self.assertIs(relation.remote_field, back)
                self.assertIs(relation.remote_model, back.model)
                self.assertEqual(relation.get_query_name(), name)
                self.assertEqual(relation.get_accessor_name(), accessor)
                self.assertEqual(relation.attr_name, accessor)
                self.assertIs(relation.get_path_info()[-1].to_opts, back.model._meta)
                self.assertIsNone(relation.get_extra_restriction("a", "b"))

    def test_packages_can_tell_the_directions_apart(self):
        reverse = Author._meta.get_field("book")
        self.assertIsInstance(reverse.remote_field, models.Field)
        self.assertNotIsInstance(reverse, models.Field)
        for name in ["attname", "column", "verbose_name"]:
            self.assertFalse(hasattr(reverse, name))

    @isolate_apps("field_classes")
    def test_hooks_set_the_relation_up(self):
        calls = []

        class Recording:
            def prepare_remote(self):
                super().prepare_remote()
                calls.append(("prepare", self.name))

            def post_relation_ready(self):
                had_descriptor = hasattr(self.model, self.attr_name)
                super().post_relation_ready()
                calls.append(("ready", self.name, had_descriptor))

        class Rel(Recording, models.ManyToOneRel):
            pass

        class Key(Recording, models.ForeignKey):
            rel_class = Rel

        class Child(models.Model):
            parent = Key("Parent", models.CASCADE)

        self.assertEqual(calls, [])

        class Parent(models.Model):
            pass

        self.assertEqual(
            calls,
            [
                ("prepare", "parent"),
                ("prepare", "child"),
                ("ready", "child", False),
                ("ready", "parent", True),
            ],
        )
        self.assertIs(Parent.child_set.field, Child.parent.field)


class SelectRelatedTests(TestCase):
    def test_forward_then_reverse(self):
        author = Author.objects.create(name="a")
        Biography.objects.create(author=author)
        Book.objects.create(author=author)
        with self.assertNumQueries(1):
            book = Book.objects.select_related("author__biography").get()
            self.assertIs(book.author.biography.author, book.author)
