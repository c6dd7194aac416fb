import datetime
from unittest import mock

from composite_migrations.base import PREFIX, fk, model

from django.apps import apps
from django.db import connection, models
from django.db.backends.base.key_changes import generic_references
from django.db.migrations.keys import detection
from django.db.migrations.keys.generic import get_generic_references
from django.db.migrations.state import ProjectState
from django.test import SimpleTestCase

from .base import KeyChangeTestCase, auto_member, key, labelled, no_renames

AT = datetime.datetime(2020, 1, 2, 3, 4, 5, 678901)


class GenericReferenceTestCase(KeyChangeTestCase):
    references = {(f"{PREFIX}b.note", "kind", "object_id"): True}

    def setUp(self):
        super().setUp()
        self.enterContext(
            mock.patch.object(
                detection,
                "get_generic_references",
                lambda *states: self.references.items(),
            )
        )
        self.enterContext(mock.patch.object(generic_references, "BATCH_SIZE", 2))

    def schema(self, members=None, length=80, note="b.Note", **options):
        fields = {"pk": key(*members)} if members else {}
        if members and "id" in members:
            fields["id"] = auto_member()
        text = models.CharField(max_length=20)
        return [
            labelled(
                "a.User",
                **fields,
                tenant=models.IntegerField(),
                at=models.DateTimeField(),
            ),
            labelled(
                "a.Badge",
                pk=key("owner", "no"),
                owner=fk("a.User"),
                no=models.IntegerField(),
            ),
            model("b.Kind", app_label=text, model=text),
            labelled(
                note,
                options,
                kind=fk("b.Kind"),
                object_id=models.CharField(max_length=length),
            ),
        ]

    def populate(self, create):
        kinds = self.get_model("b.Kind").objects
        user, badge, other = (
            kinds.create(app_label=f"{PREFIX}a", model=name).pk
            for name in ("user", "badge", "other")
        )
        create("a.User", "a,b", tenant=2, at=AT)
        create("a.Badge", "", owner=create("a.User", "c", tenant=1, at=AT), no=5)
        for kind, object_id in [
            (user, "1"),
            (user, "2"),
            (user, "99"),
            (badge, "2,5"),
            (other, "1"),
        ]:
            create("b.Note", "", kind_id=kind, object_id=object_id)

    def assertObjectIds(self, *expected):
        notes = self.get_model("b.Note").objects.order_by("pk")
        self.assertEqual(tuple(notes.values_list("object_id", flat=True)), expected)


class GenericReferenceTests(GenericReferenceTestCase):
    def check_follow(self, members, *expected):
        self.start(self.schema(), self.populate)
        keys = self.migrate(self.schema(members), no_renames())
        self.assertObjectIds(*expected)
        self.unapply(keys)
        users = dict(self.get_model("a.User").objects.values_list("label", "id"))
        self.assertObjectIds(
            str(users["a,b"]), str(users["c"]), "99", f"{users['c']},5", "1"
        )

    def test_follow(self):
        self.check_follow(("tenant", "id"), "2,1", "1,2", "99", "1,2,5", "1")

    def test_follow_when_id_is_dropped(self):
        self.check_follow(("tenant", "label"), "2,a~2Cb", "1,c", "99", "1,c,5", "1")

    def test_member_that_sql_cannot_write(self):
        at = AT.isoformat()
        self.check_follow(("id", "at"), f"1,{at}", f"2,{at}", "99", f"2,{at},5", "1")

    def test_reordered_members(self):
        self.start(self.schema(), self.populate)
        self.migrate(self.schema(("tenant", "id")))
        self.migrate(self.schema(("id", "tenant")))
        self.assertObjectIds("1,2", "2,1", "99", "2,1,5", "1")

    def test_model_is_renamed_meanwhile(self):
        self.references = {(f"{PREFIX}b.memo", "kind", "object_id"): True}
        self.start(self.schema(), self.populate)
        self.migrate(self.schema(("tenant", "id"), note="b.Memo"))
        self.assertEqual(
            self.get_model("b.Memo").objects.earliest("pk").object_id, "2,1"
        )

    def test_later_rename_is_reversed_first(self):
        self.start(self.schema(), self.populate)
        (change,) = self.migrate(self.schema(("tenant", "id")))
        (rename,) = self.write(self.schema(("tenant", "id"), note="b.Memo"))
        self.assertIn(rename, self.graph.backwards_plan(change))

    def add_note(self, object_id):
        kind = self.get_model("b.Kind").objects.get(model="user")
        notes = self.get_model("b.Note").objects
        notes.create(label="", kind_id=kind.pk, object_id=object_id)

    def test_dangling_reference_is_not_given_a_renumbered_row(self):
        self.start(self.schema(), self.populate)
        keys = self.migrate(self.schema(("tenant", "label")), no_renames())
        self.add_note("2")
        with self.assertStops("'2' leads to no row, and would lead to another's"):
            self.unapply(keys)

    def test_dangling_reference_is_not_given_a_reordered_key(self):
        self.start(self.schema(), self.populate)
        self.migrate(self.schema(("tenant", "id")))
        self.get_model("a.User").objects.create(id=4, tenant=3, label="d", at=AT)
        self.add_note("4,3")
        keys = self.write(self.schema(("id", "tenant")))
        with self.assertStops("'4,3' leads to no row"):
            self.apply(keys)

    def test_unique_references_that_trade_places(self):
        def schema(*members):
            return self.schema(members, unique_together={("kind", "object_id")})

        self.start(schema(), self.populate)
        self.migrate(schema("tenant", "id"))
        keys = self.write(schema("id", "tenant"))
        with self.assertStops("it's in a unique key", "is both old and new"):
            self.apply(keys)

    def test_column_too_short(self):
        self.start(self.schema(length=9), self.populate)
        keys = self.write(self.schema(("id", "at"), length=9))
        with self.assertStops(
            "cmb_note: the references to cma_user", "more than 9 characters"
        ):
            self.apply(keys)

    def test_column_is_lengthened_first(self):
        self.start(self.schema(length=9), self.populate)
        self.migrate(self.schema(("id", "at")))
        self.assertIn("2020", self.get_model("b.Note").objects.earliest("pk").object_id)

    def test_column_that_is_not_text(self):
        self.references = dict.fromkeys(self.references, False)
        self.start(self.schema(), self.populate)
        (name,) = self.migrate(self.schema(("tenant", "id")))
        (operation,) = self.graph.nodes[name].operations
        self.assertEqual(operation.generic_references, [])
        self.assertIn(
            "can't hold the key as text: cmb.note.object_id", operation.warnings[0]
        )
        self.assertObjectIds("1", "2", "99", "2,5", "1")

    def test_sqlmigrate(self):
        self.migrate(self.schema())
        keys = self.write(self.schema(("tenant", "id")))
        with connection.schema_editor(collect_sql=True) as editor:
            self.load(keys[0]).apply(self.get_state(), editor, collect_sql=True)
        self.assertIn(
            "-- Python rewrites the generic references in cmb.note.object_id.",
            editor.collected_sql,
        )


class DeclaredReferenceTests(SimpleTestCase):
    def test_admin_log(self):
        state = ProjectState.from_apps(apps)
        found = dict(get_generic_references(state, state))
        self.assertIs(found["admin.logentry", "content_type", "object_id"], True)
        self.assertEqual(dict(get_generic_references(ProjectState(), state)), {})
        renamed = get_generic_references(ProjectState(), state, [("admin", "logentry")])
        self.assertEqual(len(list(renamed)), 1)


class LostIndexTests(KeyChangeTestCase):
    def get_warnings(self, *members, **options):
        def schema(**fields):
            return [labelled("a.User", options, tenant=models.IntegerField(), **fields)]

        self.reset()
        self.applied = self.write(schema())
        (name,) = self.write(schema(pk=key(*members), id=auto_member()))
        return self.graph.nodes[name].operations[0].warnings

    def test_warning(self):
        self.assertEqual(
            self.get_warnings("tenant", "id"),
            (
                (
                    "Lookups of cma.User by id alone lose their index. If you need"
                    " them, add models.Index(fields=['id'], name='user_id_idx') to"
                    " Meta.indexes."
                ),
            ),
        )

    def test_still_indexed(self):
        self.assertEqual(self.get_warnings("id", "tenant"), ())
        index = models.Index(fields=["id"], name="cm_id")
        self.assertEqual(self.get_warnings("tenant", "id", indexes=[index]), ())
