"""
Random sequences of key changes. Set KEY_CHANGE_SEEDS to try more of them.
"""

import os
import random

from composite_migrations.base import fk

from django.db import IntegrityError, connection, models

from .base import KeyChangeTestCase, auto_member, key, labelled, no_renames

SEEDS = range(*map(int, os.environ.get("KEY_CHANGE_SEEDS", "3").split(",")))
STEPS = 4
# Each model, with the model that its parent relation points at.
PARENTS = {"a.Root": None, "a.Branch": "a.Root", "b.Leaf": "a.Branch"}


def choose_key(rng, name):
    """Return members that are unique in the rows below. () means an id."""
    required = rng.choice([["id"], ["no"], ["code"]])
    optional = ["tenant", "no", "code", *(["parent"] if PARENTS[name] else [])]
    extra = rng.sample(optional, rng.randint(0, 2))
    members = list(dict.fromkeys(required + extra))
    rng.shuffle(members)
    return tuple(members)


def describe(keys, sharing):
    definitions = [labelled("a.Tenant")]
    for name, parent in PARENTS.items():
        members = keys[name]
        fields = {"pk": key(*members)} if len(members) > 1 else {}
        if "id" in members and fields:
            fields["id"] = auto_member()
        fields["tenant"] = fk("a.Tenant")
        fields["no"] = models.IntegerField(primary_key=members == ("no",))
        fields["code"] = models.CharField(
            max_length=9, primary_key=members == ("code",)
        )
        if parent:
            fields["parent"] = fk(parent)
        options = {}
        if name in sharing and "tenant" in members and "parent" not in members:
            options["enclosed_fields"] = tuple(
                m if m == "tenant" else None for m in members
            )
        fields["previous"] = fk(name, null=True, **options)
        if parent:
            fields["roots"] = models.ManyToManyField("cma.root", related_name="+")
        definitions.append(labelled(name, **fields))
    return definitions


def choose_keys(rng, keys):
    """
    Change some keys. A change between two single columns is AlterField's.
    """
    keys = dict(keys)
    for name in rng.sample(sorted(PARENTS), rng.randint(1, 2)):
        new = choose_key(rng, name)
        while len(new) == 1 and len(keys[name]) == 1:
            new = choose_key(rng, name)
        keys[name] = new
    return keys


def populate(create):
    tenants = [create("a.Tenant", f"t{n}") for n in range(2)]
    rows = {}
    for name, parent in PARENTS.items():
        rows[name] = []
        for n in range(4):
            values = {"tenant": tenants[n % 2], "no": 9 - n, "code": f"c{n * 3 % 4}"}
            if parent:
                values["parent"] = rows[parent][n // 2]
            if n > 1:
                values["previous"] = rows[name][n - 2]
            rows[name].append(row := create(name, f"{name}{n}", **values))
            if parent:
                row.roots.add(*rows["a.Root"][n:])


def make_by_hand(rng, model, name):
    """Return the SQL for something on a table that its model doesn't know."""
    table = model._meta.db_table
    columns = [field.column for field in model._meta.local_concrete_fields]
    first, second = (f'"{column}"' for column in rng.sample(columns, 2))
    choices = [
        f"CREATE INDEX {name} ON {table} ({first} DESC, {second})",
        f"CREATE VIEW {name} AS SELECT {first} FROM {table}",
    ]
    if connection.features.supports_partial_indexes:
        choices.append(
            f"CREATE INDEX {name} ON {table} ({first}) WHERE {second} IS NULL"
        )
    trigger = f"CREATE TRIGGER {name} AFTER UPDATE ON {table} FOR EACH ROW"
    if connection.vendor == "postgresql":
        choices += [
            f"{trigger} EXECUTE FUNCTION cm_fail()",
            f"CREATE POLICY {name} ON {table} USING ({first} IS NOT NULL)",
        ]
    else:
        choices.append(
            f"{trigger} BEGIN INSERT INTO cm_missing SELECT NEW.{first}; END"
        )
    return rng.choice(choices)


class RandomTests(KeyChangeTestCase):
    def run_sequence(self, rng):
        keys = dict.fromkeys(PARENTS, ("id",))
        versions = [(keys, set())]
        for _ in range(STEPS):
            keys = choose_keys(rng, keys)
            versions.append((keys, {name for name in PARENTS if rng.random() < 0.5}))
        schemas = [self.get_fresh_schema(describe(*version)) for version in versions]
        self.migrate(describe(*versions[0]))
        populate(self.creator())
        references = self.get_references()
        history = []
        for version, schema in zip(versions[1:], schemas[1:]):
            history.append(self.migrate(describe(*version), no_renames()))
            self.assertEqual(self.get_schema(), schema, versions)
            self.assertEqual(self.get_references(), references, versions)
        for applied, schema in zip(reversed(history), reversed(schemas[:-1])):
            self.unapply(applied)
            self.assertEqual(self.get_schema(), schema, versions)
            self.assertEqual(self.get_references(), references, versions)

    def get_hand_made(self):
        catalog = connection.introspection.get_catalog()
        return {
            (table, entry.name, entry.columns)
            for table in self.get_tables()
            for entry in catalog.get_entries(catalog.locate(table))
            if entry.name.startswith("cm_own")
        } | {
            (table, hook.name, ())
            for table in self.get_tables()
            for hook in catalog.get_update_hooks(catalog.locate(table))
        }

    def run_on_hand_made_schema(self, rng):
        """Return whether the change went through."""
        keys = choose_keys(rng, dict.fromkeys(PARENTS, ("id",)))
        self.start(describe(keys, set()), populate)
        for n in range(rng.randint(1, 3)):
            self.execute(
                make_by_hand(
                    rng, self.get_model(rng.choice(sorted(PARENTS))), f"cm_own{n}"
                )
            )
        references, hand_made = self.get_references(), self.get_hand_made()
        self.assertTrue(hand_made)
        is_changed = True
        for name in self.write(describe(choose_keys(rng, keys), set()), no_renames()):
            schema = self.get_schema()
            try:
                self.apply([name])
            except IntegrityError as error:
                self.assertIn("cm_own", str(error))
                self.assertEqual(self.get_schema(), schema)
                is_changed = False
                break
        # A kept column may have been renamed.
        self.assertEqual(
            {
                (table, name, len(columns))
                for table, name, columns in self.get_hand_made()
            },
            {(table, name, len(columns)) for table, name, columns in hand_made},
        )
        self.assertEqual(self.get_references(), references)
        for view in {name for _, name, _ in hand_made} & set(
            connection.introspection.table_names(include_views=True)
        ):
            self.assertEqual(len(self.execute(f"SELECT * FROM {view}")), 4)
        return is_changed

    def test_keeps_everything_or_changes_nothing(self):
        if connection.vendor == "postgresql":
            self.addCleanup(self.execute, "DROP FUNCTION cm_fail CASCADE")
            self.execute(
                "CREATE FUNCTION cm_fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
                " RAISE 'fired'; END $$"
            )
        outcomes = set()
        for seed in range(SEEDS.start * 3, SEEDS.stop * 3):
            with self.subTest(seed=seed):
                try:
                    outcomes.add(self.run_on_hand_made_schema(random.Random(seed)))
                finally:
                    self.drop_tables()
                    self.reset()
        self.assertEqual(outcomes, {True, False})

    def test_sequences(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                try:
                    self.run_sequence(random.Random(seed))
                finally:
                    self.drop_tables()
                    self.reset()
