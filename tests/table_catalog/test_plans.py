from composite_migrations.base import MigrationTestCase, fk, make_state, model

from django.db import connection, models
from django.db.backends.base.key_changes.checks import TableChecks
from django.db.backends.base.key_changes.plan import Plan


def schema(**key):
    return [
        model(
            "a.User", tenant=models.IntegerField(), code=models.IntegerField(), **key
        ),
        model("a.Post", author=fk("a.User")),
    ]


class PlanTestCase(MigrationTestCase):
    available_apps = []

    def setUp(self):
        super().setUp()
        self.migrate(schema())
        user = self.get_model("a.User").objects.create(tenant=3, code=4)
        self.get_model("a.Post").objects.create(author_id=user.pk)
        after = make_state(schema(pk=models.CompositePrimaryKey("tenant", "code")))
        self.plan = Plan(connection, self.get_state().apps, after.apps)


class PlanTests(PlanTestCase):
    def test_sources(self):
        post, user = self.plan.changed
        self.assertEqual(
            {f.name: (s.path[0].name, s.field.name) for f, s in post.filled.items()},
            {"author_tenant": ("author", "tenant"), "author_code": ("author", "code")},
        )
        self.assertEqual(
            [f.name for table in (post, user) for f in table.dropped], ["author", "id"]
        )
        self.assertEqual((post.is_key_changed, user.is_key_changed), (False, True))

    def test_checks(self):
        checks = TableChecks(self.plan.tables["cma.User"])
        self.assertEqual(checks.get_problems(), [])
        self.get_model("a.User").objects.create(tenant=3, code=4)
        self.assertEqual(
            checks.get_problems(),
            [
                "cma_user: 1 duplicate value(s) of the new key (tenant, code), such as"
                " (3, 4)"
            ],
        )
