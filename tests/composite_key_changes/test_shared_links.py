from composite_migrations.base import fk

from django.db import models
from django.test import SimpleTestCase
from django.test.utils import isolate_apps

from .base import KeyChangeTestCase, auto_member, key, labelled


def schema(keyed=True, post="Post", member="tenant", **options):
    def keys():
        return {"pk": key(member, "id"), "id": auto_member()} if keyed else {}

    return [
        labelled("a.Tenant"),
        labelled("a.Tag", **keys(), **{member: fk("a.Tenant")}),
        labelled(
            f"a.{post}",
            **keys(),
            **{member: fk("a.Tenant")},
            tags=models.ManyToManyField("cma.tag", **options),
            similar=models.ManyToManyField("self", **options),
        ),
    ]


def shared(**kwargs):
    return schema(shared_members=(kwargs.get("member", "tenant"),), **kwargs)


def populate(create):
    for name in "xy":
        tenant = create("a.Tenant", name)
        first, second = (create("a.Post", f"{name}{n}", tenant=tenant) for n in "12")
        first.tags.add(create("a.Tag", name, tenant=tenant))
        first.similar.add(second)


class SharedLinkTests(KeyChangeTestCase):
    def test_table(self):
        self.migrate(shared())
        table = self.get_schema()["cma_post_tags"]
        self.assertEqual(table["primary_key"], ["tenant_id", "post_id", "tag_id"])
        self.assertEqual(len(table["columns"]), 3)
        self.assertEqual(
            [found[:2] for found in table["foreign_keys"]],
            [
                (("tenant_id", "post_id"), "cma_post"),
                (("tenant_id", "tag_id"), "cma_tag"),
            ],
        )

    def test_managers(self):
        self.start(shared(), populate)
        apps = self.get_state().apps
        posts, tags = (apps.get_model("cma", name).objects for name in ("Post", "Tag"))
        post, own, other = (
            posts.get(label="x2"),
            tags.get(label="x"),
            tags.get(label="y"),
        )
        for change in (
            lambda: post.tags.add(other),
            lambda: post.tags.set([own, other.pk]),
            lambda: other.post_set.add(post),
        ):
            with self.assertRaisesMessage(ValueError, "That member is shared"):
                change()
        post.tags.set([own])
        post.tags.remove(other)
        self.assertEqual(
            list(posts.prefetch_related("tags").get(label="x2").tags.all()), [own]
        )
        self.assertEqual(own.post_set.count(), 2)
        own.delete()
        self.assertEqual(posts.filter(tags__isnull=False).get().label, "y1")

    def test_to_it_and_back(self):
        self.assertRekeys(schema(), shared(), populate)

    def test_from_composite_pk(self):
        self.assertRekeys(schema(composite_pk=True), shared(), populate)

    def test_together_with_the_keys(self):
        self.assertRekeys(schema(keyed=False), shared(), populate)

    def test_link_across_tenants(self):
        self.start(schema(), populate)
        post = self.get_model("a.Post").objects.get(label="x1")
        post.tags.add(self.get_model("a.Tag").objects.get(label="y").pk)
        keys = self.write(shared())
        with self.assertStops(
            "cma_post_tags: 1 row(s) whose shared member tenant_id disagrees"
        ):
            self.apply(keys)

    def test_renamed_model(self):
        self.start(shared(), populate)
        self.migrate(shared(post="Note"))
        self.assertEqual(
            self.get_model("a.Note").objects.get(tags__label="y").label, "y1"
        )

    def test_renamed_member(self):
        self.migrate(shared())
        with self.assertRaisesMessage(
            ValueError, "while it's in the shared_members of"
        ):
            self.migrate(shared(member="org"))


@isolate_apps("composite_key_changes")
class DeclarationTests(SimpleTestCase):
    def get_errors(self, *names, tenant_class=models.IntegerField):
        class Post(models.Model):
            tags = models.ManyToManyField("Tag", shared_members=names)
            pk = models.CompositePrimaryKey("tenant", "id")
            tenant = models.IntegerField()
            id = models.IntegerField()
            site = models.IntegerField()

        class Base(models.Model):
            pk = models.CompositePrimaryKey("code", "tenant")
            code = models.IntegerField()
            site = models.IntegerField()
            tenant = tenant_class()

        class Tag(Base):
            pass

        self.columns = [
            field.column for field in Post.tags.through._meta.concrete_fields
        ]
        return [error.id for error in Post.check()]

    def test_child_that_is_declared_later(self):
        self.assertEqual(self.get_errors("tenant"), [])
        self.assertEqual(self.columns, ["tenant", "post_id", "tag_base_ptr_code"])

    def test_not_in_both_keys(self):
        self.assertEqual(self.get_errors("id", "site", "missing"), ["fields.E367"] * 3)

    def test_types_differ(self):
        self.assertEqual(
            self.get_errors("tenant", tenant_class=models.UUIDField), ["fields.E367"]
        )

    def test_arguments(self):
        with self.assertRaisesMessage(TypeError, "must be a list or tuple"):
            models.ManyToManyField("Tag", shared_members="tenant")
        with self.assertRaisesMessage(ValueError, "if an intermediary model is used"):
            models.ManyToManyField("Tag", through="Link", shared_members=["tenant"])
