from django.db import connection, models
from django.db.models import CompositeField, CompositePrimaryKey, IntegerField

from .base import MigrationTestCase, fk, model

TENANT = model("a.Tenant")


def user(label="a.User", **fields):
    return model(
        label,
        pk=CompositePrimaryKey("tenant_id", "id"),
        tenant=fk("a.Tenant"),
        id=IntegerField(),
        **fields,
    )


def post(options=None, **fields):
    return model("b.Post", options, tenant=fk("a.Tenant"), **fields)


def author(**kwargs):
    return fk("a.User", null=True, enclosed_fields=("tenant", None), **kwargs)


class ModelTests(MigrationTestCase):
    def test_key_inside_a_key_across_apps(self):
        self.assertMigrates(
            [],
            [
                model("b.Train"),
                model(
                    "a.Wagon",
                    pk=CompositePrimaryKey("train", "no"),
                    train=fk("b.Train"),
                    no=IntegerField(),
                ),
                model(
                    "b.Seat",
                    pk=CompositePrimaryKey("wagon", "no"),
                    wagon=fk("a.Wagon"),
                    no=IntegerField(),
                ),
                model("a.Ticket", seat=fk("b.Seat")),
            ],
        )

    def test_cycle_with_shared_members(self):
        self.assertMigrates(
            [],
            [
                model(
                    "a.Tenant",
                    owner=fk("a.User", null=True, enclosed_fields=("id", None)),
                ),
                user(boss=author(), pinned=fk("b.Post", null=True)),
                post(
                    author=author(), both=CompositeField("author", "id", db_index=True)
                ),
            ],
        )

    def test_inheritance_and_one_to_one(self):
        link = fk(
            "a.User",
            field_class=models.OneToOneField,
            primary_key=True,
            parent_link=True,
        )
        self.assertMigrates(
            [TENANT, user()],
            [
                TENANT,
                user(),
                model("b.Staff", bases=("cma.user",), user_ptr=link),
                model("b.Desk", staff=fk("b.Staff", field_class=models.OneToOneField)),
            ],
        )

    def test_long_names_stay_distinct(self):
        members = {f"столбец_{n}": IntegerField() for n in range(5)}
        first, second = ("очень_длинное_имя_" + end for end in "аб")
        definitions = [
            model("a.Wide", pk=CompositePrimaryKey(*members), **members),
            model("a.Link", **{first: fk("a.Wide"), second: fk("a.Wide")}),
        ]
        self.migrate(definitions)
        with connection.cursor() as cursor:
            names = connection.introspection.get_constraints(cursor, "cma_link")
        limit = connection.ops.max_name_length() or 200
        self.assertTrue(all(len(name.encode()) <= limit for name in names))
        schema = self.get_schema()["cma_link"]
        self.assertEqual((len(schema["foreign_keys"]), len(schema["indexes"])), (2, 2))


class FieldTests(MigrationTestCase):
    def assertPostMigrates(self, before, after):
        self.assertMigrates([TENANT, user(), before], [TENANT, user(), after])

    def test_add_with_a_shared_member(self):
        self.assertPostMigrates(post(), post(author=author()))

    def test_add_with_its_member(self):
        relation = fk("a.User", null=True, enclosed_fields=("zone", None))
        self.assertPostMigrates(
            post(), post(author=relation, zone=fk("a.Tenant", null=True))
        )

    def test_add_with_an_index(self):
        options = {"indexes": [models.Index(fields=["author", "id"], name="cm_author")]}
        self.assertPostMigrates(post(), post(options, author=author()))

    def test_covering_index_comes_and_goes(self):
        options = {"unique_together": {("author", "id")}}
        self.assertPostMigrates(post(author=author()), post(options, author=author()))

    def test_rename(self):
        self.assertPostMigrates(post(author=author()), post(writer=author()))

    def test_alter(self):
        for changed in [
            author(db_constraint=False),
            author(db_index=False),
            author(on_delete=models.DB_CASCADE),
            author(field_class=models.OneToOneField),
        ]:
            with self.subTest(changed.deconstruct()):
                if connection.vendor == "mysql" and not changed.db_index:
                    # InnoDB indexes every foreign key.
                    continue
                self.assertPostMigrates(post(author=author()), post(author=changed))

    def test_change_outside_the_schema(self):
        self.migrate([TENANT, user(), post(author=author())])
        keys = self.write([TENANT, user(), post(author=author(related_name="posts"))])
        self.assertEqual((len(keys), self.get_sql(keys)), (1, []))

    def test_default_fills_existing_rows(self):
        def populate():
            self.get_model("a.Tenant").objects.create(id=1)
            self.get_model("a.User").objects.create(pk=(1, 7))
            self.get_model("b.Post").objects.create(tenant_id=1)

        after = [TENANT, user(), post(owner=fk("a.User", default=(1, 7)))]
        with self.changing([TENANT, user(), post()], after, populate):
            self.assertEqual(self.get_model("b.Post").objects.get().owner.pk, (1, 7))


class UniqueTargetTests(MigrationTestCase):
    def get_keys(self, label):
        """
        Yield the options, the fields and the to_field of each kind of key.
        """
        unique = models.UniqueConstraint(fields=["x", "y"], name=f"cm_{label[2:]}")
        yield {}, {"key": CompositeField("x", "y", unique=True)}, "key"
        yield {"unique_together": {("x", "y")}}, {}, ("y", "x")
        yield {"constraints": [unique]}, {}, ("x", "y")

    def point(self, label, options=None, **fields):
        return model(label, options, x=IntegerField(), y=IntegerField(), **fields)

    def assertEachKeyMigrates(self, targets):
        """Add to each model a key, and a relation to its target's."""
        for kinds in zip(*map(self.get_keys, targets)):
            after = [
                self.point(
                    label, options, link=fk(target, null=True, to_field=to), **fields
                )
                for (label, target), (options, fields, to) in zip(
                    targets.items(), kinds
                )
            ]
            for before in [[], list(map(self.point, targets))]:
                with self.subTest(to_field=kinds[0][2], new_models=not before):
                    self.drop_tables()
                    self.reset()
                    self.assertMigrates(before, after)

    def test_self(self):
        self.assertEachKeyMigrates({"a.One": "a.One"})

    def test_circular(self):
        self.assertEachKeyMigrates({"a.One": "a.Two", "a.Two": "a.One"})

    def test_across_apps(self):
        self.assertEachKeyMigrates({"a.One": "b.Two", "b.Two": "a.One"})
