"""PostgreSQL tables that are hash-partitioned by tenant."""

import re
import unittest

from composite_inspectdb import base

from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext

SCHEMA = """
CREATE TABLE account (
    tenant integer NOT NULL,
    id bigserial,
    name text NOT NULL,
    PRIMARY KEY (tenant, id)
) PARTITION BY HASH (tenant);
CREATE TABLE post (
    tenant integer NOT NULL,
    id bigserial,
    author_id bigint NOT NULL,
    PRIMARY KEY (tenant, id),
    FOREIGN KEY (tenant, author_id) REFERENCES account ON DELETE CASCADE
) PARTITION BY HASH (tenant);
""" + "".join(
    f"CREATE TABLE {table}_p{n} PARTITION OF {table} "
    f"FOR VALUES WITH (MODULUS 4, REMAINDER {n});"
    for table in ("account", "post")
    for n in range(4)
)
TENANTS = range(8)


@unittest.skipUnless(connection.vendor == "postgresql", "PostgreSQL specific SQL")
class PartitionTests(base.LegacyTestCase):
    def setUp(self):
        self.database = self.enterContext(base.empty_database("partitions"))
        base.run_script(self.database, SCHEMA)
        self.source = base.inspect(self.database)
        self.app = self.enterContext(base.installed(self.source))
        self.accounts, self.posts = (
            self.app.get_model(name).objects.using("partitions")
            for name in ("Account", "Post")
        )
        self.author = self.posts.model._meta.composite_relations[0]
        for tenant in TENANTS:
            account = self.accounts.create(tenant=tenant, id=1, name=f"a{tenant}")
            account.post_set.create()
            account.post_set.create()

    def assertReadsOnePartition(self, queryset, tables):
        read = set(re.findall(r" on (account|post)_p(\d) ", queryset.explain()))
        self.assertCountEqual([table for table, _ in read], tables)

    def test_inspectdb(self):
        self.check(self.database)
        self.assertEqual(
            [m.__name__ for m in self.app.get_models()], ["Account", "Post"]
        )
        self.assertEqual(self.source.count("models.ForeignKey("), 1)
        self.assertEqual(self.author.enclosed_fields, ("tenant", "author_id"))

    def test_relation(self):
        post = self.posts.filter(tenant=3).first()
        self.assertEqual(getattr(post, self.author.name).name, "a3")
        with self.assertRaises(IntegrityError):
            self.posts.create(tenant=99, author_id=1)

    def test_prefetch(self):
        with CaptureQueriesContext(self.database) as queries:
            accounts = self.accounts.prefetch_related("post_set")
            tenants = {a.tenant: [p.tenant for p in a.post_set.all()] for a in accounts}
        self.assertEqual(tenants, {tenant: [tenant] * 2 for tenant in TENANTS})
        self.assertEqual(len(queries), 2)

    def test_delete(self):
        self.accounts.get(pk=(3, 1)).delete()
        self.assertEqual({post.tenant for post in self.posts.all()}, {*TENANTS} - {3})

    def test_key_moves_to_another_partition(self):
        post = self.posts.filter(tenant=3).first()
        post.tenant = 4
        post.save(update_pk=True)
        self.assertEqual(self.posts.filter(tenant=4).count(), 3)

    def test_join_reads_one_partition(self):
        joined = self.posts.select_related(self.author.name)
        self.assertReadsOnePartition(joined.filter(tenant=3), ["account", "post"])
        reverse = self.accounts.filter(tenant=3, post__id__gt=0)
        self.assertReadsOnePartition(reverse, ["account", "post"])
        # Without a tenant, every partition is read.
        self.assertReadsOnePartition(joined, ["account", "post"] * 4)

    def test_key_reads_one_partition(self):
        account = self.accounts.get(pk=(3, 1))
        self.assertReadsOnePartition(self.accounts.filter(pk=(3, 1)), ["account"])
        self.assertReadsOnePartition(account.post_set.all(), ["post"])
        for size in (2, 21, 500):
            keys = [(3, id) for id in range(size)]
            accounts = self.accounts.filter(pk__in=keys)
            self.assertReadsOnePartition(accounts, ["account"])
