"""What the database has and the models don't is kept, or stops the change."""

from contextlib import contextmanager
from unittest import skipIf, skipUnless

from composite_migrations.base import fk

from django.db import IntegrityError, connection, models

from .base import KeyChangeTestCase, key, labelled, no_renames
from .schemas import blog, populate_blog

TENANT_ID = ("tenant", "id")
TENANT_CODE = ("tenant", "code")
AUTHORS = [("by ann", "ann"), ("by bob", "bob"), ("by nobody", None)]


def only(*vendors):
    return skipUnless(connection.vendor in vendors, f"Only for {vendors}.")


class HandMadeTestCase(KeyChangeTestCase):
    def setUp(self):
        super().setUp()
        self.start(blog(), populate_blog)

    def get_names(self, table):
        catalog = connection.introspection.get_catalog()
        return {entry.name for entry in catalog.get_entries(catalog.locate(table))}

    def assertAuthors(self):
        self.assertEqual(self.get_references()["post", "author"], AUTHORS)

    def check_both_ways(self, check, after=None):
        keys = self.migrate(after or blog(TENANT_ID), no_renames())
        self.assertAuthors()
        check()
        self.unapply(keys)
        self.assertAuthors()
        check()

    def assertKept(self, table, *names, after=None):
        self.check_both_ways(
            lambda: self.assertLessEqual({*names}, self.get_names(table)), after
        )

    def assertRefuses(self, after, *messages):
        keys = self.write(after, no_renames())
        with self.assertStops(*messages):
            self.apply(keys)
        return keys

    def add_audit_trigger(self):
        self.execute("CREATE TABLE cmb_audit (post integer)")
        insert = "INSERT INTO cmb_audit VALUES (NEW.id)"
        trigger = "CREATE TRIGGER cm_audit AFTER UPDATE ON cma_post FOR EACH ROW"
        if connection.vendor == "postgresql":
            self.addCleanup(self.execute, "DROP FUNCTION cm_audit CASCADE")
            self.execute(
                "CREATE FUNCTION cm_audit() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN {insert}; RETURN NEW; END $$",
                f"{trigger} EXECUTE FUNCTION cm_audit()",
            )
        else:
            self.execute(f"{trigger} BEGIN {insert}; END")


class IndexTests(HandMadeTestCase):
    def test_plain(self):
        self.execute("CREATE INDEX cm_mine ON cma_post (author_id)")
        self.assertKept("cma_post", "cm_mine")

    @only("postgresql", "sqlite")
    def test_partial(self):
        self.execute("CREATE INDEX cm_partial ON cma_post (author_id) WHERE id > 1")
        self.assertKept("cma_post", "cm_partial")

    @only("postgresql")
    def test_hash(self):
        self.execute("CREATE INDEX cm_hash ON cma_post USING hash (author_id)")
        self.assertKept("cma_post", "cm_hash")

    def test_on_a_dropped_column(self):
        self.execute("CREATE INDEX cm_mine ON cma_user (label, id)")
        self.assertRefuses(
            blog(TENANT_CODE),
            "cma_user: the index cm_mine uses id, which would be dropped",
        )

    @only("postgresql")
    def test_replica_identity(self):
        self.execute("ALTER TABLE cma_user REPLICA IDENTITY USING INDEX cma_user_pkey")
        self.assertRefuses(
            blog(TENANT_ID), "the replica identity cma_user_pkey rests on"
        )


class TriggerTests(HandMadeTestCase):
    def assertUnfired(self):
        self.assertEqual(self.execute("SELECT * FROM cmb_audit"), [])
        self.execute("UPDATE cma_post SET label = label WHERE id = 1")
        self.assertEqual(self.execute("SELECT * FROM cmb_audit"), [(1,)])
        self.execute("DELETE FROM cmb_audit")

    @skipIf(connection.vendor == "mysql", "It can't hold a trigger back.")
    def test_kept_and_not_fired(self):
        self.add_audit_trigger()
        self.check_both_ways(self.assertUnfired)

    @only("mysql")
    def test_must_be_allowed_to_fire(self):
        self.add_audit_trigger()
        (name,) = self.assertRefuses(
            blog(TENANT_ID), "would fire the trigger cm_audit", "fire_triggers=True"
        )
        self.graph.nodes[name].operations[-1].fire_triggers = True
        self.run_executor([name])
        self.assertAuthors()
        self.assertEqual(self.execute("SELECT * FROM cmb_audit"), [(1,), (2,)])

    def test_using_a_dropped_column(self):
        no = models.IntegerField(default=1)
        self.migrate(blog(no=no))
        self.add_audit_trigger()
        self.assertRefuses(
            blog(pk=key("label", "no"), no=no),
            "cm_audit uses id, which would be dropped",
        )

    @only("mysql")
    def test_on_update_timestamp(self):
        self.execute(
            "ALTER TABLE cma_post ADD updated datetime NOT NULL "
            "DEFAULT '2001-01-01' ON UPDATE CURRENT_TIMESTAMP"
        )
        years = "SELECT DISTINCT YEAR(updated) FROM cma_post"
        self.check_both_ways(lambda: self.assertEqual(self.execute(years), [(2001,)]))

    @only("postgresql")
    def test_rule(self):
        self.execute(
            "CREATE RULE cm_frozen AS ON UPDATE TO cma_post DO INSTEAD NOTHING"
        )
        frozen = "UPDATE cma_post SET label = 'x' WHERE id = 1"
        self.check_both_ways(lambda: (self.execute(frozen), self.assertAuthors()))


class ViewTests(HandMadeTestCase):
    def test_kept(self):
        self.execute(
            "CREATE VIEW cm_view AS SELECT p.label AS post, u.label AS name "
            "FROM cma_post p LEFT JOIN cma_user u ON u.id = p.author_id"
        )
        self.check_both_ways(
            lambda: self.assertEqual(self.execute("SELECT * FROM cm_view"), AUTHORS)
        )

    def test_using_a_dropped_column(self):
        self.execute("CREATE VIEW cm_view AS SELECT id FROM cma_user")
        self.assertRefuses(
            blog(TENANT_CODE), "the view cm_view uses id, which would be dropped"
        )

    def test_using_another_tables_column_of_that_name(self):
        self.execute(
            "CREATE VIEW cm_view AS SELECT p.id FROM cma_post p JOIN cma_user u ON"
            " u.label = p.label"
        )
        self.assertKept("cma_user", "cm_view", after=blog(TENANT_CODE))

    @only("postgresql")
    def test_grouped_by_the_key(self):
        self.execute(
            "CREATE VIEW cm_view AS SELECT id, label FROM cma_user GROUP BY id"
        )
        self.assertRefuses(blog(TENANT_ID), "the view cm_view rests on cma_user_pkey")


class ForeignKeyTests(HandMadeTestCase):
    def add_referrer(self, table="cmb_legacy", target="cma_user"):
        self.execute(
            f"CREATE TABLE {table} (ref integer, FOREIGN KEY (ref) REFERENCES {target}"
            " (id))",
            f"INSERT INTO {table} VALUES (1)",
        )

    def make_elsewhere(self):
        """Return a table in another schema or database, and the user's."""
        name = f"{connection.settings_dict['NAME']}_elsewhere"
        self.execute(f"CREATE SCHEMA {name}")
        self.addCleanup(
            self.execute, f"DROP TABLE {name}.legacy", f"DROP SCHEMA {name}"
        )
        owner = (
            "public"
            if connection.vendor == "postgresql"
            else connection.settings_dict["NAME"]
        )
        return f"{name}.legacy", f"{owner}.cma_user"

    def check_unique_id(self, table):
        def check():
            with self.assertRaises(IntegrityError):
                self.execute(f"INSERT INTO {table} VALUES (99)")

        unique_id = {"id": models.AutoField(primary_key=False, unique=True)}
        self.check_both_ways(check, blog(TENANT_ID, user=unique_id))

    def test_to_a_key_that_stays_unique(self):
        self.add_referrer()
        self.check_unique_id("cmb_legacy")

    @only("mysql", "postgresql")
    def test_from_elsewhere(self):
        self.add_referrer(*self.make_elsewhere())
        self.assertRefuses(blog(TENANT_ID), "_elsewhere", "can't follow")

    @only("mysql", "postgresql")
    def test_from_elsewhere_to_a_key_that_stays_unique(self):
        table, target = self.make_elsewhere()
        self.add_referrer(table, target)
        self.check_unique_id(table)

    @only("mysql", "postgresql")
    def test_undeclared_rule(self):
        catalog = connection.introspection.get_catalog()
        (found,) = catalog.get_foreign_keys(catalog.locate("cma_post"))
        self.execute(
            f'ALTER TABLE cma_post DROP CONSTRAINT "{found.name}"',
            "ALTER TABLE cma_post ADD CONSTRAINT cm_fk FOREIGN KEY (author_id) "
            "REFERENCES cma_user (id) ON DELETE CASCADE",
        )
        self.assertRefuses(blog(TENANT_ID), "cm_fk has ON DELETE CASCADE")


@only("postgresql")
class RowSecurityTests(HandMadeTestCase):
    @contextmanager
    def as_owner(self):
        role = f"{connection.settings_dict['NAME']}_owner"
        if not self.execute("SELECT 1 FROM pg_user WHERE usename = user AND usesuper"):
            self.skipTest("Needs a superuser.")
        self.execute(
            f"CREATE ROLE {role}",
            *(f"ALTER TABLE {table} OWNER TO {role}" for table in self.get_tables()),
            f"GRANT CREATE ON SCHEMA public TO {role}",
            f"SET ROLE {role}",
        )
        try:
            yield
        finally:
            self.execute(
                "RESET ROLE",
                f"REASSIGN OWNED BY {role} TO CURRENT_USER",
                f"DROP OWNED BY {role}",
                f"DROP ROLE {role}",
            )

    def secure(self, table):
        self.execute(
            f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY",
            f"CREATE POLICY cm_policy ON {table} USING (label ="
            " current_setting('app.label', true))",
        )

    def test_rows_are_hidden(self):
        self.secure("cma_user")
        with self.as_owner():
            keys = self.assertRefuses(blog(TENANT_ID), "cma_user: row-level security")
            self.execute("ALTER TABLE cma_user NO FORCE ROW LEVEL SECURITY")
            self.apply(keys)
            self.assertAuthors()
            self.execute("ALTER TABLE cma_user FORCE ROW LEVEL SECURITY")
            with self.assertStops("cma_user: row-level security"):
                self.unapply(keys)

    def test_policy_is_kept(self):
        self.secure("cma_post")
        self.assertKept("cma_post", "cm_policy on public.cma_post")


@only("sqlite")
class CopiedTableTests(HandMadeTestCase):
    def test_what_a_copy_would_lose(self):
        self.execute(
            "ALTER TABLE cma_post ADD extra integer CHECK (extra > 0) REFERENCES"
            " cma_post"
        )
        self.assertRefuses(
            blog(TENANT_ID),
            "would lose the column extra",
            "would lose the check constraint (extra > 0)",
            "would lose the foreign key from (extra) to cma_post",
        )

    def test_view_that_counts_on_the_columns(self):
        self.execute(
            "CREATE VIEW cm_view AS SELECT * FROM cma_post UNION SELECT 1, 2, 3"
        )
        self.assertRefuses(blog(TENANT_ID), "would break these views", "cm_view")

    def test_referrer_without_columns(self):
        self.execute("CREATE TABLE cmb_legacy (ref integer REFERENCES cma_user)")
        unique_id = {"id": models.AutoField(primary_key=False, unique=True)}
        self.assertRefuses(
            blog(TENANT_ID, user=unique_id), "cmb_legacy", "can't follow"
        )


@only("mysql")
class MySQLColumnTests(HandMadeTestCase):
    def test_other_default_collation(self):
        self.execute("ALTER TABLE cma_post CONVERT TO CHARACTER SET latin1")
        self.check_both_ways(lambda: None, blog(("code", "id")))

    def test_shared_member_of_another_collation(self):
        code = {"code": models.CharField(max_length=9, default="a")}
        self.migrate(blog(**code))
        self.execute(
            "ALTER TABLE cma_post CONVERT TO CHARACTER SET latin1",
            "DELETE FROM cma_post",
        )
        self.assertRefuses(
            blog(("code", "id"), author={"enclosed_fields": ("code", None)}, **code),
            "cma_post: code would be latin1_swedish_ci",
        )

    def test_member_of_another_width(self):
        self.execute("ALTER TABLE cma_user MODIFY tenant bigint NOT NULL")
        self.assertRefuses(blog(TENANT_ID), "author_tenant would be int,", "bigint")

    def test_key_over_the_limit(self):
        long = {name: models.CharField(max_length=600, default="") for name in "ab"}
        self.migrate(blog(user=long))
        self.assertRefuses(
            blog(("a", "b", "id"), user=long),
            "cma_user: an index on (a, b, id) would be over the limit of 3072 bytes",
        )


class LegacyTableTests(KeyChangeTestCase):
    @only("postgresql")
    def test_qualified_table_names(self):
        self.execute("CREATE SCHEMA cm")
        self.addCleanup(self.execute, "DROP SCHEMA cm CASCADE")

        def qualified(members=None):
            index = models.Index(fields=["author", "label"], name="cm_index")
            definitions = blog(members, {"indexes": [index]})
            for _, name, _, options, _ in definitions:
                options["db_table"] = f'"cm"."{name.lower()}"'
            return definitions

        def get_indexes():
            return self.execute(
                "SELECT indexdef FROM pg_indexes WHERE schemaname = 'cm'"
            )

        self.start(qualified(), populate_blog)
        before = get_indexes()
        keys = self.migrate(qualified(TENANT_ID))
        self.assertEqual(self.get_references()["post", "author"], AUTHORS)
        self.assertEqual(len(get_indexes()), len(before) - 1)
        self.unapply(keys)
        self.assertEqual(get_indexes(), before)

    def test_constraint_in_another_order(self):
        def schema(on_delete):
            numbers = {"part": models.IntegerField(), "no": models.IntegerField()}
            build = fk("a.Build", on_delete, enclosed_fields=("no", "part"))
            return [
                labelled("a.Build", pk=key("no", "part"), **numbers),
                labelled("a.Step", **numbers, build=build),
            ]

        self.migrate(schema(models.DB_CASCADE))
        if connection.vendor == "postgresql":
            catalog = connection.introspection.get_catalog()
            (found,) = catalog.get_foreign_keys("cma_step")
            self.execute(
                f'ALTER TABLE cma_step DROP CONSTRAINT "{found.name}", ADD FOREIGN KEY '
                "(part, no) REFERENCES cma_build (part, no) ON DELETE CASCADE"
            )
        self.migrate(schema(models.DO_NOTHING))
        (found,) = self.get_schema()["cma_step"]["foreign_keys"]
        self.assertNotIn("CASCADE", found[3])
