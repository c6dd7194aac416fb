from django.db import connection, models
from django.db.migrations.state import ModelState
from django.test import SimpleTestCase, TestCase
from django.test.utils import isolate_apps

from .models import Badge, Note, Pair, Post, Seat, Swapped, Ticket, User


def names(fields):
    return [field.name for field in fields]


class MetaTests(SimpleTestCase):
    def test_auxiliary_fields(self):
        owner = Note._meta.get_field("owner")
        self.assertEqual(
            names(Note._meta.fields), ["id", "owner", "owner_tenant_id", "owner_id"]
        )
        self.assertEqual((owner.attname, owner.column), ("owner_pk", None))
        self.assertEqual(
            (owner.concrete, owner.editable, owner.serialize), (False, True, True)
        )
        self.assertEqual(
            owner.related_fields,
            list(zip(owner.auxiliary_fields, User._meta.pk_fields)),
        )
        for field in owner.auxiliary_fields:
            self.assertIs(Note._meta.get_field(field.name), field)
            self.assertEqual(
                (field.auto_created, field.editable, field.serialize),
                (True, False, False),
            )
        self.assertIs(Badge._meta.get_field("owner_id").model, Badge)

    def test_key_inside_a_key(self):
        self.assertEqual(
            names(Seat._meta.pk_fields), ["wagon_train_id", "wagon_no", "no"]
        )
        self.assertEqual(
            names(Ticket._meta.concrete_fields),
            ["id", "seat_wagon_train_id", "seat_wagon_no", "seat_no"],
        )
        self.assertFalse(hasattr(Ticket, "seat_id"))

    def test_hidden_key(self):
        key = Swapped._meta.get_field("pair").target_field
        self.assertNotIn(key, Pair._meta.get_fields())
        self.assertIn(key, Pair._meta.get_fields(include_hidden=True))
        self.assertEqual(list(ModelState.from_model(Pair).fields), ["pk", "a", "b"])

    def test_migration_state(self):
        fields = ModelState.from_model(Post).fields
        self.assertEqual(list(fields), ["id", "tenant", "author", "editor", "title"])
        self.assertEqual(
            fields["author"].deconstruct()[3]["enclosed_fields"], ("tenant", None)
        )
        kwargs = Swapped._meta.get_field("pair").deconstruct()[3]
        self.assertEqual(kwargs["to_field"], ("b", "a"))

    @isolate_apps("composite_fk")
    def test_load_order_changes_nothing(self):
        def define(name, target):
            meta = type(
                "Meta",
                (),
                {
                    "db_table": "t",
                    "indexes": [
                        models.Index(fields=["link"]),
                        models.Index(fields=["link_b"]),
                    ],
                },
            )
            attrs = {
                "link_id": models.IntegerField(default=7),
                "link": models.ForeignKey(target, models.CASCADE),
                "last": models.IntegerField(),
            }
            return type(
                name, (models.Model,), {"__module__": __name__, "Meta": meta, **attrs}
            )

        early = define("Early", "Target")

        class Child(early):
            pass

        class Target(models.Model):
            pk = models.CompositePrimaryKey("a", "b")
            a = models.IntegerField()
            b = models.IntegerField()

        late = define("Late", Target)
        self.assertEqual(names(early._meta.fields), names(late._meta.fields))
        self.assertEqual(names(early._meta.indexes), names(late._meta.indexes))
        self.assertEqual(Child(link_pk=(1, 2)).link_b, 2)
        self.assertIs(early.link_id.field, early._meta.get_field("link_id"))


class SchemaTests(TestCase):
    def get_indexes(self, model):
        with connection.cursor() as cursor:
            found = connection.introspection.get_constraints(
                cursor, model._meta.db_table
            )
        return [c["columns"] for c in found.values() if c["index"] and not c["unique"]]

    def test_one_index(self):
        self.assertEqual(self.get_indexes(Note), [["owner_tenant_id", "owner_id"]])

    def test_no_index_when_the_key_starts_with_the_columns(self):
        self.assertEqual(connection.schema_editor()._model_indexes_sql(Seat), [])
