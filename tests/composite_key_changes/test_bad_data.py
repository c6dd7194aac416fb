from django.db import connection, models

from .base import KeyChangeTestCase, auto_member, key, labelled, no_renames
from .schemas import (
    blog,
    links,
    populate_blog,
    populate_links,
    populate_tenants,
    tenants,
)

TENANT_ID = ("tenant", "id")


class BadDataTests(KeyChangeTestCase):
    def test_duplicates(self):
        self.start(links(False), populate_links)
        self.creator()("a.Link", "again", a_id=2, b_id=1)
        keys = self.write(links(True))
        with self.assertStops(
            "cma_link: 1 duplicate value(s) of the new key (a_id, b_id), such as (2, 1)"
        ):
            self.apply(keys)
        self.get_model("a.Link").objects.filter(label="again").delete()
        self.apply(keys)

    def test_duplicates_in_reverse(self):
        self.start(tenants(), populate_tenants)
        keys = self.migrate(tenants(TENANT_ID))
        self.creator()("a.User", "twin", pk=(1, 1))
        with self.assertStops(
            "cma_user: 1 duplicate value(s) of the new key (id), such as (1)"
        ):
            self.unapply(keys)

    def test_nulls(self):
        def schema(**fields):
            return [labelled("a.Row", **fields)]

        self.migrate(schema(no=models.IntegerField(null=True)))
        for no in [1, *[None] * 7]:
            self.creator()("a.Row", "a", no=no)
        keys = self.write(schema(pk=key("label", "no"), no=models.IntegerField()))
        with self.assertStops(
            "cma_row: 7 row(s) with NULL in the new key (label, no), such as "
            "(id) = (2), (3), (4), (5), (6)"
        ):
            self.apply(keys)

    def test_member_gets_too_short(self):
        self.migrate([labelled("a.Row", code=models.CharField(max_length=9))])
        self.creator()("a.Row", "a", code="long")
        fields = {"pk": key("label", "code"), "code": models.CharField(max_length=2)}
        keys = self.write([labelled("a.Row", **fields)])
        with self.assertStops("1 row(s) whose code has more than 2 characters"):
            self.apply(keys)

    def test_orphans(self):
        loose = {"db_constraint": False}
        self.start(blog(author=loose), populate_blog)
        self.get_model("a.Post").objects.filter(author=None).update(author_id=99)
        # Without id, nothing could hold its value.
        keys = self.write(blog(("tenant", "code"), author=loose), no_renames())
        with self.assertStops(
            "cma_post: 1 orphan row(s) whose (author_id) isn't in cma_user, such as "
            "(id, author_id) = (3, 99)"
        ):
            self.apply(keys)

    def test_orphans_keep_their_values(self):
        loose = {"db_constraint": False}
        self.start(blog(author=loose), populate_blog)
        self.get_model("a.Post").objects.filter(author=None).update(author_id=99)
        keys = self.migrate(blog(TENANT_ID, author=loose))
        self.assertEqual(
            self.execute("SELECT author_tenant, author_id FROM cma_post"),
            [(1, 2), (2, 1), (None, 99)],
        )
        self.unapply(keys)
        self.assertEqual(
            self.execute("SELECT author_id FROM cma_post"), [(1,), (2,), (99,)]
        )

    def test_renamed_field_is_not_left_applied(self):
        self.start(blog(old=models.IntegerField(null=True)), populate_blog)
        self.creator()("a.User", "twin", tenant=1, code="b")
        keys = self.write(blog(("tenant", "code"), new=models.IntegerField(null=True)))
        with self.assertStops("cma_user: 1 duplicate"):
            self.apply(keys)

    def test_renamed_member_is_checked_ahead(self):
        self.migrate([labelled("a.Row", old=models.IntegerField(default=1))])
        for _ in range(2):
            self.creator()("a.Row", "same")
        keys = self.write(
            [
                labelled(
                    "a.Row", pk=key("label", "new"), new=models.IntegerField(default=1)
                )
            ]
        )
        with self.assertStops("cma_row: 1 duplicate"):
            self.apply(keys)

    def test_referrer_of_the_second_key(self):
        def schema(keyed):
            fields = {"pk": key("label", "id"), "id": auto_member()} if keyed else {}
            return [labelled(f"a.{name}", **fields) for name in ("First", "Second")]

        self.migrate(schema(False))
        self.execute(
            "CREATE TABLE cmb_foreign (ref integer, "
            "FOREIGN KEY (ref) REFERENCES cma_second (id))"
        )
        keys = self.write(schema(True))
        with self.assertStops(
            "cmb_foreign", "its foreign key to cma_second can't follow"
        ):
            self.apply(keys)

    def test_shared_member_disagrees(self):
        self.start(tenants(), populate_tenants)
        self.get_model("b.Post").objects.update(tenant_id=1)
        keys = self.write(tenants(TENANT_ID, shared=True))
        with self.assertStops(
            "cmb_post: 1 row(s) whose shared member tenant_id disagrees with their "
            "author in cma_user, such as (id) = (1)"
        ):
            self.apply(keys)

    def test_earlier_operations_are_not_left_applied(self):
        def schema(keyed):
            return [
                labelled(
                    f"a.{name}",
                    **({"pk": key("label", "no")} if keyed else {}),
                    no=models.IntegerField(default=1),
                    **({"new": models.IntegerField(null=True)} if keyed else {}),
                )
                for name in ("First", "Second")
            ]

        self.migrate(schema(False))
        for name in ("First", "Second", "Second"):
            self.creator()(f"a.{name}", "same")
        keys = self.write(schema(True), no_renames())
        with self.assertStops("cma_second: 1 duplicate"):
            self.apply(keys)

    def test_table_outside_the_migrations(self):
        self.start(links(False), populate_links)
        with connection.cursor() as cursor:
            cursor.execute(
                "CREATE TABLE cmb_foreign (link integer, "
                "FOREIGN KEY (link) REFERENCES cma_link (id))"
            )
        keys = self.write(links(True))
        with self.assertStops(
            "cmb_foreign", "its foreign key to cma_link can't follow"
        ):
            self.apply(keys)
