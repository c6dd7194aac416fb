import random
import threading
from contextlib import ExitStack, contextmanager
from unittest import skipUnless

from composite_migrations.base import fk

from django.db import (
    IntegrityError,
    NotSupportedError,
    connection,
    connections,
    migrations,
    models,
    transaction,
)
from django.db.migrations.optimizer import MigrationOptimizer
from django.db.migrations.writer import MigrationWriter

from .base import KeyChangeTestCase, key, labelled, no_renames
from .schemas import blog, populate_blog, populate_tenants, tenants
from .test_generic_references import GenericReferenceTestCase
from .test_hand_made import HandMadeTestCase
from .test_interruptions import Killed

try:
    from django.contrib.postgres.operations import (
        AlterPrimaryKeyConcurrently,
        FinishPrimaryKeyChange,
    )
except ImportError:
    pass

TENANT_ID = ("tenant", "id")
needs_postgresql = skipUnless(connection.vendor == "postgresql", "PostgreSQL only.")


class ConcurrentMixin:
    def drop_tables(self):
        super().drop_tables()
        for (name,) in self.execute(
            "SELECT proname FROM pg_proc WHERE proname ~ '^zz'"
        ):
            self.execute(f"DROP FUNCTION {name}")

    def store(self, migration):
        migration.atomic = False
        migration.source = (
            MigrationWriter(migration).as_string() + "    atomic = False\n"
        )

    def write_both(self, definitions, **options):
        """Return the migrations that start the change, and that finish it."""
        first = self.write(definitions, no_renames())
        finishing = []
        for name in first:
            migration = self.graph.nodes[name]
            for index, operation in enumerate(migration.operations):
                if isinstance(operation, migrations.AlterPrimaryKey):
                    kwargs = {**operation.deconstruct()[2], "batch_size": 2, **options}
                    migration.operations[index] = AlterPrimaryKeyConcurrently(**kwargs)
                    finishing.append((name[0], operation.model_name))
            self.store(migration)
        last, parent = [], first[-1]
        for app_label, model_name in finishing:
            migration = migrations.Migration(
                f"9{len(self.graph.nodes):03}_finish", app_label
            )
            migration.operations = [FinishPrimaryKeyChange(model_name)]
            self.store(migration)
            name = app_label, migration.name
            self.graph.add_node(name, migration)
            for other in {parent, *first}:
                self.graph.add_dependency(migration, name, other)
            last.append(parent := name)
        return first, last

    def get_everything(self):
        """The schema, with whatever the operations might leave behind."""
        return (
            self.get_schema(),
            self.execute("SELECT proname FROM pg_proc WHERE proname LIKE 'zz%'"),
            self.execute(
                "SELECT relname FROM pg_class WHERE relname LIKE 'zz%' OR relname LIKE"
                " '%journal'"
            ),
            self.execute("SELECT conname FROM pg_constraint WHERE NOT convalidated"),
            self.execute("SELECT indexrelid FROM pg_index WHERE NOT indisvalid"),
        )

    def assertSchema(self, expected):
        self.assertEqual(self.get_everything(), (expected, [], [], [], []))


@needs_postgresql
class SchemaTests(ConcurrentMixin, KeyChangeTestCase):
    def check_change(self, before, after, populate, run=None, **options):
        run = run or self.run_executor
        old, new = map(self.get_fresh_schema, (before, after))
        self.start(before, populate)
        references = self.get_references()
        first, last = self.write_both(after, **options)
        for keys, backwards, schema in [
            (first, False, None),
            (last, False, new),
            (last, True, None),
            (first, True, old),
        ]:
            run(keys, backwards)
            self.assertEqual(self.get_references(), references)
            if schema:
                self.assertSchema(schema)

    def test_every_kind_of_referrer(self):
        self.check_change(tenants(), tenants(TENANT_ID), populate_tenants)

    def test_shared_members(self):
        self.check_change(tenants(), tenants(TENANT_ID, shared=True), populate_tenants)

    def test_two_keys(self):
        self.check_change(
            tenants(), tenants(TENANT_ID, post_key=TENANT_ID), populate_tenants
        )

    def test_key_swapped_last(self):
        self.check_change(
            tenants(), tenants(TENANT_ID), populate_tenants, swap_key=False
        )

    def test_old_key_stays_outside_the_new(self):
        code = {"code": models.CharField(max_length=9, primary_key=True)}
        unique = {"code": models.CharField(max_length=9, unique=True)}
        self.check_change(
            blog(user=code), blog(("tenant", "label"), user=unique), populate_blog
        )

    def test_check_constraint(self):
        check = models.CheckConstraint(
            condition=~models.Q(author=models.F("editor")), name="cm_check"
        )
        versions = (
            blog(m, {"constraints": [check]}, editor=fk("a.User", null=True))
            for m in (None, TENANT_ID)
        )
        self.check_change(*versions, populate_blog)

    def test_killed_at_each_step(self):
        kills = []

        def run(keys, backwards):
            # Each run is killed at the first change that no run has reached,
            # and the next one just after it.
            reached = set()

            def sabotage(execute, sql, params, many, context):
                if not sql.lstrip().startswith(("SELECT", "WITH", "SET")):
                    step = sql, str(params)
                    if (step, "before") not in reached:
                        reached.add((step, "before"))
                        raise Killed
                    if (step, "after") not in reached:
                        reached.add((step, "after"))
                        execute(sql, params, many, context)
                        raise Killed
                return execute(sql, params, many, context)

            while True:
                try:
                    with connection.execute_wrapper(sabotage):
                        return self.run_executor(keys, backwards)
                except Killed:
                    kills.append(keys)

        self.check_change(blog(), blog(TENANT_ID), populate_blog, run, batch_size=10)
        self.assertGreater(len(kills), 100)

    def test_invalid_index_is_rebuilt(self):
        expected = self.get_fresh_schema(blog(TENANT_ID))
        self.start(blog(), populate_blog)
        first, last = self.write_both(blog(TENANT_ID))

        def fail(execute, sql, params, many, context):
            result = execute(sql, params, many, context)
            if "INDEX CONCURRENTLY" in sql:
                execute(
                    "UPDATE pg_index SET indisvalid = false WHERE"
                    " indexrelid::regclass::text LIKE 'zz%'",
                    None,
                    many,
                    context,
                )
                raise Killed
            return result

        with self.assertRaises(Killed), connection.execute_wrapper(fail):
            self.run_executor(first)
        self.run_executor(first + last)
        self.assertSchema(expected)

    def test_sqlmigrate(self):
        self.migrate(blog())
        first, last = self.write_both(blog(TENANT_ID))
        schema = self.get_schema()
        state = self.get_state()
        with connection.schema_editor(collect_sql=True, atomic=False) as editor:
            for name in first + last:
                state = self.load(name).apply(state, editor, collect_sql=True)
        sql = "\n".join(editor.collected_sql)
        for part in [
            "INDEX CONCURRENTLY",
            "CREATE TRIGGER",
            "For each 2 rows",
            "NOT VALID",
            "VALIDATE CONSTRAINT",
            "PRIMARY KEY USING INDEX",
            "DROP FUNCTION",
        ]:
            self.assertIn(part, sql)
        self.assertSchema(schema)

    def test_progress(self):
        lines = []
        self.progress_callback = lambda action, text=None, fake=False: lines.append(
            text
        )
        self.start(blog(), populate_blog)
        self.run_executor(self.write_both(blog(TENANT_ID))[0])
        self.assertIn("Filling cma_post: 3 of 3 rows.", lines)

    def test_squashing_keeps_both(self):
        creation = self.graph.nodes[self.write(blog())[0]].operations
        self.applied = list(self.graph.nodes)
        names = [name for keys in self.write_both(blog(TENANT_ID)) for name in keys]
        operations = [op for name in names for op in self.graph.nodes[name].operations]
        optimized = MigrationOptimizer().optimize(creation + operations, "cma")
        self.assertEqual(optimized[-2:], operations)


@needs_postgresql
class InBetweenTests(ConcurrentMixin, KeyChangeTestCase):
    def begin(self, before, after, populate=populate_blog, **options):
        self.start(before, populate)
        self.old = self.get_state().apps
        self.run_executor(self.write_both(after, **options)[0])
        self.new = self.get_state().apps

    def rows(self, apps, name="a.Post"):
        return apps.get_model(f"cm{name}").objects

    def assertAgree(self, **expected):
        for apps in (self.old, self.new):
            found = (
                self.rows(apps)
                .filter(label__in=expected)
                .values_list("label", "author__label")
            )
            self.assertEqual(dict(found), expected)

    def check_writes(self):
        for label, apps in [("old", self.old), ("new", self.new)]:
            users = {user.label: user for user in self.rows(apps, "a.User").all()}
            post = self.rows(apps).create(label=label, author=users["ann"])
            self.assertAgree(**{label: "ann"})
            for name in ("bob", None, "ann"):
                post.author = users.get(name)
                post.save()
                self.assertAgree(**{label: name})

    def test_writes(self):
        self.begin(blog(), blog(TENANT_ID))
        self.check_writes()

    def test_writes_with_columns_of_their_own(self):
        code = {"code": models.CharField(max_length=9, primary_key=True)}
        unique = {"code": models.CharField(max_length=9, unique=True)}
        self.begin(blog(user=code), blog(("tenant", "label"), user=unique))
        self.check_writes()

    def test_old_code_changes_a_new_member(self):
        self.begin(tenants(), tenants(TENANT_ID), populate_tenants)
        references = self.get_references()
        self.rows(self.old, "a.User").filter(label="cy").update(tenant=2)
        references["user", "tenant"][-1] = ("cy", "second")
        self.assertEqual(self.get_references(), references)

    def test_old_code_writes_a_row_before_its_target(self):
        self.begin(blog(), blog(TENANT_ID))
        with transaction.atomic():
            self.rows(self.old).create(label="early", author_id=50)
            self.rows(self.old, "a.User").create(label="late", id=50, tenant=7)
        self.assertAgree(early="late")
        with self.assertRaises(IntegrityError):
            self.rows(self.old).create(author_id=51)

    def apply_meanwhile(self, operation):
        migration = migrations.Migration("meanwhile", "cma")
        migration.operations = [operation]
        with connection.schema_editor() as editor:
            migration.apply(self.get_state(), editor)

    def test_other_operations_leave_its_columns_alone(self):
        self.begin(blog(), blog(TENANT_ID))
        for operation in [
            migrations.RenameModel("Post", "Article"),
            migrations.RenameField("Post", "author", "writer"),
            migrations.RemoveField("Post", "author"),
            migrations.AlterModelTable("User", "cma_person"),
        ]:
            with (
                self.subTest(operation.describe()),
                self.assertRaisesMessage(NotSupportedError, "must come after Finish"),
            ):
                self.apply_meanwhile(operation)
        self.apply_meanwhile(
            migrations.AddField("Post", "votes", models.IntegerField(null=True))
        )
        self.check_writes()

    def test_later_removal_comes_after_the_finish(self):
        def schema(members=None, **fields):
            return [blog(members)[0], labelled("b.Reply", **fields)]

        self.migrate(schema(author=fk("a.User")))
        first, last = self.write_both(schema(TENANT_ID, author=fk("a.User")))
        self.run_executor(first + last)
        (removal,) = self.write(schema(TENANT_ID))
        self.assertIn(last[0], self.graph.forwards_plan(removal))

    def test_old_key_stays_unique(self):
        self.begin(blog(), blog(TENANT_ID))
        with self.assertRaises(IntegrityError):
            self.rows(self.new, "a.User").create(pk=(9, 1))

    def test_both_can_aggregate_if_the_key_is_swapped_last(self):
        self.begin(blog(), blog(TENANT_ID), swap_key=False)
        for apps in (self.old, self.new):
            users = self.rows(apps, "a.User").annotate(n=models.Count("label"))
            self.assertEqual([user.n for user in users], [1, 1])


@needs_postgresql
class RefusalTests(ConcurrentMixin, HandMadeTestCase):
    def assertRefuses(self, after, *messages):
        everything = self.get_everything()
        first, _ = self.write_both(after)
        with self.assertStops(*messages):
            self.run_executor(first)
        self.assertEqual(self.get_everything(), everything)
        return first

    def test_atomic_migration(self):
        (name,), _ = self.write_both(blog(TENANT_ID))
        self.graph.nodes[name].atomic = True
        with self.assertRaisesMessage(NotSupportedError, "set atomic = False"):
            self.run_executor([name])

    def test_old_key_is_dropped(self):
        self.assertRefuses(
            blog(("tenant", "code")),
            "the old key (id) would be dropped",
            "Use AlterPrimaryKey",
        )

    def test_old_key_could_repeat(self):
        self.assertRefuses(
            blog(TENANT_ID, user={"id": models.IntegerField()}),
            "the old key (id) could repeat",
        )

    def test_partitioned_table(self):
        self.execute(
            "ALTER TABLE cma_post RENAME TO cma_flat",
            "CREATE TABLE cma_post (LIKE cma_flat) PARTITION BY HASH (id)",
            "DROP TABLE cma_flat",
        )
        self.assertRefuses(
            blog(TENANT_ID),
            "cma_post: PostgreSQL can't index and constrain a partitioned",
        )

    def test_trigger(self):
        self.add_audit_trigger()
        (name,) = self.assertRefuses(blog(TENANT_ID), "would fire the trigger cm_audit")
        self.graph.nodes[name].operations[0].fire_triggers = True
        self.run_executor([name])
        self.assertEqual(self.execute("SELECT * FROM cmb_audit"), [(1,), (2,)])

    def test_bad_data(self):
        tenant = {"tenant": models.IntegerField(default=1)}
        self.migrate(blog(**tenant))
        self.assertRefuses(
            blog(TENANT_ID, author={"enclosed_fields": ("tenant", None)}, **tenant),
            "disagrees",
        )

    def test_foreign_key_without_a_model_is_kept(self):
        self.execute("CREATE TABLE cmb_legacy (ref integer REFERENCES cma_user (id))")
        unique_id = {"id": models.AutoField(primary_key=False, unique=True)}
        first, last = self.write_both(blog(TENANT_ID, user=unique_id))
        for backwards in (False, True):
            self.run_executor(first + last, backwards)
            self.assertEqual(self.get_everything()[1:], ([], [], [], []))
            with self.assertRaises(IntegrityError):
                self.execute("INSERT INTO cmb_legacy VALUES (99)")

    def test_arguments(self):
        for option, value in [
            ("batch_size", 0),
            ("lock_timeout", 0),
            ("lock_timeout", "soon"),
        ]:
            with (
                self.subTest(option),
                self.assertRaisesMessage(ValueError, f"{option} must be a positive"),
            ):
                AlterPrimaryKeyConcurrently(
                    "user", "pk", key(*TENANT_ID), **{option: value}
                )

    def test_nothing_to_finish(self):
        with self.assertRaisesMessage(
            ValueError, "must follow an AlterPrimaryKeyConcurrently"
        ):
            FinishPrimaryKeyChange("user").state_forwards("cma", self.get_state())


@needs_postgresql
class GenericReferenceTests(ConcurrentMixin, GenericReferenceTestCase):
    def test_rewritten_last(self):
        old = "1", "2", "99", "2,5", "1"
        self.start(self.schema(), self.populate)
        first, last = self.write_both(self.schema(TENANT_ID))
        self.run_executor(first)
        self.assertObjectIds(*old)
        self.run_executor(last)
        self.assertObjectIds("2,1", "1,2", "99", "1,2,5", "1")
        self.run_executor(last, backwards=True)
        self.assertObjectIds(*old)


class Client(threading.Thread):
    """Writes posts on a connection of its own, and remembers their authors."""

    def __init__(self, name, apps):
        super().__init__(name=name)
        self.users, self.posts = (
            apps.get_model(label) for label in ("cma.User", "cmb.Post")
        )
        self.badges = apps.get_model("cma.Badge")
        self.rng = random.Random(name)
        self.expected, self.error, self.calls = {}, None, 0
        self.stop = threading.Event()

    def act(self):
        rng, label = self.rng, f"{self.name}{self.calls}"
        author = self.users.objects.create(label=label, tenant_id=rng.choice([1, 2]))
        badge = self.badges.objects.create(label=label, owner=author, no=1)
        if self.expected and rng.random() < 0.5:
            chosen = rng.choice(sorted(self.expected))
            post = self.posts.objects.get(label=chosen)
            if rng.random() < 0.3:
                post.delete()
                del self.expected[chosen]
                return
        else:
            post = self.posts(label=label, tenant_id=1)
        post.author, post.badge = author, badge
        post.save()
        post.readers.set([author])
        self.expected[post.label] = label

    def run(self):
        try:
            while not self.stop.wait(0.005) or self.calls < 5:
                self.act()
                self.calls += 1
        except Exception as error:
            self.error = error
        finally:
            connection.close()


@needs_postgresql
class LiveTests(ConcurrentMixin, KeyChangeTestCase):
    @contextmanager
    def running(self, name):
        client = Client(name, self.get_state().apps)
        self.clients.append(client)
        client.start()
        try:
            yield
        finally:
            client.stop.set()
            client.join()
        if client.error:
            raise client.error

    def test_old_and_new_code_run_throughout(self):
        self.clients = []
        self.start(tenants(), populate_tenants)
        first, last = self.write_both(tenants(TENANT_ID), batch_size=20)
        with ExitStack() as old_code:
            old_code.enter_context(self.running("old"))
            self.run_executor(first)
            with self.running("new"):
                with self.running("newer"):
                    pass
                old_code.close()
                self.run_executor(last)
        posts = self.get_model("b.Post").objects
        for client in self.clients:
            for path in ("author", "badge", "badge__owner", "readers"):
                found = posts.filter(label__in=client.expected).values_list(
                    "label", f"{path}__label"
                )
                self.assertEqual(dict(found), client.expected)

    def test_others_do_not_queue_behind_it(self):
        self.start(blog(), populate_blog)
        first, _ = self.write_both(blog(TENANT_ID), lock_timeout=0.05)
        holder, reader = (connections.create_connection("default") for _ in range(2))
        for other in (holder, reader):
            other.inc_thread_sharing()
            self.addCleanup(other.close)
        self.execute("BEGIN", "SELECT * FROM cma_post", using=holder)
        attempts, errors = threading.Semaphore(0), []

        def count_attempts(execute, sql, params, many, context):
            if "ACCESS EXCLUSIVE" in sql:
                attempts.release()
            return execute(sql, params, many, context)

        def read():
            try:
                # Behind a lock without a timeout, it would wait for good.
                self.execute("SET lock_timeout = '20s'", using=reader)
                for _ in range(4):
                    self.assertTrue(attempts.acquire(timeout=60))
                    self.execute("SELECT * FROM cma_post", using=reader)
            except Exception as error:
                errors.append(error)
            finally:
                self.execute("COMMIT", using=holder)

        thread = threading.Thread(target=read)
        thread.start()
        with connection.execute_wrapper(count_attempts):
            self.run_executor(first)
        thread.join()
        self.assertEqual(errors, [])
        self.assertEqual(self.get_schema()["cma_user"]["primary_key"], ["tenant", "id"])
