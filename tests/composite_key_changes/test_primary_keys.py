from composite_migrations.base import fk

from django.db import models

from .base import KeyChangeTestCase, key, labelled
from .schemas import links, populate_links, populate_tenants, tenants

TENANT_ID = ("tenant", "id")


class TenantTests(KeyChangeTestCase):
    def test_every_kind_of_referrer(self):
        self.assertRekeys(tenants(), tenants(TENANT_ID), populate_tenants)

    def test_referrers_start_sharing(self):
        self.assertRekeys(tenants(), tenants(TENANT_ID, shared=True), populate_tenants)

    def test_sharing_alone(self):
        self.assertRekeys(
            tenants(TENANT_ID), tenants(TENANT_ID, shared=True), populate_tenants
        )

    def test_two_keys_at_once(self):
        self.assertRekeys(
            tenants(), tenants(TENANT_ID, True, TENANT_ID), populate_tenants
        )

    def test_reorder(self):
        self.assertRekeys(
            tenants(TENANT_ID), tenants(("id", "tenant")), populate_tenants
        )

    def test_add_member(self):
        after = tenants(("tenant", "id", "shard"), shard=models.IntegerField(default=3))
        with self.rekeying(tenants(TENANT_ID), after, populate_tenants):
            post = self.get_model("b.Post").objects.get(label="full")
            self.assertEqual(post.badge_owner_shard, 3)

    def test_sequence_carries_on(self):
        def populate(create):
            populate_tenants(create)
            tenant = create("a.Tenant", "third")
            user = create("a.User", "gone", tenant=tenant)
            self.last_id = user.id
            user.delete()

        def assertNextId(expected):
            user = self.creator()("a.User", "new", tenant_id=1)
            self.assertEqual(user.id, expected)
            return user

        with self.rekeying(tenants(), tenants(TENANT_ID), populate):
            assertNextId(self.last_id + 1).delete()
        user = self.creator()("a.User", "new", tenant_id=1)
        self.assertGreater(user.id, self.last_id)

    def test_member_becomes_automatic(self):
        def schema(**fields):
            return [labelled("a.Row", tenant=models.IntegerField(default=1), **fields)]

        before = schema(pk=key("tenant", "id"), id=models.IntegerField())
        with self.changing(
            before, schema(), lambda: self.creator()("a.Row", "a", id=41)
        ):
            self.assertEqual(self.creator()("a.Row", "b").id, 42)

    def test_reference_stays_on_the_old_key(self):
        def schema(options, **fields):
            return [
                labelled("a.User", tenant=models.IntegerField(default=1), **fields),
                labelled("b.Post", author=fk("a.User", **options)),
            ]

        after = schema(
            {"to_field": "id"},
            pk=key("tenant", "id"),
            id=models.AutoField(primary_key=False, unique=True),
        )
        self.assertRekeys(
            schema({}),
            after,
            lambda create: create("b.Post", "p", author=create("a.User", "u")),
        )


class LinkTests(KeyChangeTestCase):
    def test_drop_id(self):
        self.assertRekeys(links(False), links(True), populate_links)

    def test_drop_id_and_unique_together(self):
        before = links(False, unique_together={("a", "b")})
        self.assertRekeys(before, links(True), populate_links)

    def test_key_order_differs_from_columns(self):
        self.assertRekeys(links(False), links(True, ("b", "a")), populate_links)

    def test_new_ids_carry_on(self):
        with self.changing(
            links(True), links(False), lambda: populate_links(self.creator())
        ):
            create = self.creator()
            end = create("a.End", "z")
            self.assertGreater(create("a.Link", "zz", a=end, b=end).id, 3)

    def test_spelling_is_no_change(self):
        self.migrate(links(True))
        self.assertEqual(self.get_sql(self.write(links(True, ("a_id", "b_id")))), [])

    def test_many_to_many_table(self):
        def schema(composite_pk):
            near = models.ManyToManyField("cma.end", composite_pk=composite_pk)
            return [labelled("a.End"), labelled("b.Note", near=near)]

        def populate(create):
            create("b.Note", "n").near.add(create("a.End", "x"), create("a.End", "y"))

        self.assertRekeys(schema(False), schema(True), populate)


class NaturalKeyTests(KeyChangeTestCase):
    def schema(self, code_is_key=False, members=None, **relation):
        fields = {"pk": key(*members)} if members else {}
        return [
            labelled(
                "a.Item",
                {"unique_together": {relation["to_field"]}} if relation else {},
                **fields,
                code=models.CharField(max_length=5, primary_key=code_is_key),
                shop=models.PositiveIntegerField(),
                shelf=models.IntegerField(),
            ),
            labelled("b.Sale", item=fk("a.Item", **relation)),
        ]

    def populate(self, create):
        for shop, code in enumerate("cab"):
            item = create("a.Item", code, code=code, shop=shop, shelf=9 - shop)
            create("b.Sale", f"of {code}", item=item)

    def test_single_to_composite(self):
        for members in [("shop", "code"), ("shop", "shelf")]:
            with self.subTest(members):
                self.assertRekeys(
                    self.schema(True), self.schema(members=members), self.populate
                )

    def test_members_change_type_too(self):
        def schema(**fields):
            return [labelled("a.Item", **fields), labelled("b.Sale", item=fk("a.Item"))]

        def populate(create):
            create("b.Sale", "sale", item=create("a.Item", "item", no="7"))

        before = schema(no=models.CharField(max_length=5))
        after = schema(
            pk=key("no", "id"),
            no=models.IntegerField(),
            id=models.CharField(max_length=9),
        )
        with self.rekeying(before, after, populate):
            self.assertEqual(self.get_model("b.Sale").objects.get().item_pk, (7, "1"))

    def test_other_members(self):
        before, after = (
            self.schema(members=("shop", name)) for name in ("code", "shelf")
        )
        self.assertRekeys(before, after, self.populate)

    def test_unique_key_becomes_primary(self):
        before = self.schema(to_field=("shop", "code"))
        self.assertRekeys(before, self.schema(members=("shop", "code")), self.populate)

    def test_relation_moves_to_a_unique_key(self):
        self.assertRekeys(
            self.schema(), self.schema(to_field=("shop", "code")), self.populate
        )
