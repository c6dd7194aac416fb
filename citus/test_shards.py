"""The work of one tenant stays on its shard."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from blog.models import Account, Link, Page, Post, Tag, Tagging, Tenant

from django.db import connection, transaction
from django.db.models import F
from django.test import SimpleTestCase

SHARDS = 8
DISTRIBUTED: list[Any] = [Account, Post, Tagging, Page, Link]


def create_tenant(size: int) -> Any:
    tenant, tag = Tenant.objects.create(), Tag.objects.create()

    def create(model: Any, rows: list[dict[str, Any]]) -> Any:
        return model.objects.bulk_create(model(tenant=tenant, **row) for row in rows)

    accounts = create(Account, [{}] * size)
    posts = create(Post, [{"author": a, "editor": accounts[0]} for a in accounts])
    create(Tagging, [{"post": post, "tag": tag} for post in posts])
    pages = create(Page, [{"slug": f"page-{n}"} for n in range(size)])
    create(Link, [{"source": page, "target": pages[0]} for page in pages])
    return tenant


def count_rows(tenant_id: int) -> list[int]:
    return [model.objects.filter(tenant=tenant_id).count() for model in DISTRIBUTED]


@contextmanager
def counting_tasks() -> Iterator[list[tuple[int, str]]]:
    """Record how many shards Citus plans to send each statement to."""
    counts = []

    def explain(execute: Any, sql: str, params: Any, many: bool, context: Any) -> Any:
        if sql.startswith(("SELECT", "UPDATE", "DELETE")):
            execute(f"EXPLAIN {sql}", params, many, context)
            plan = str(context["cursor"].fetchall())
            counts.append((sum(map(int, re.findall(r"Task Count: (\d+)", plan))), sql))
        return execute(sql, params, many, context)

    with connection.execute_wrapper(explain):
        yield counts


class ClusterTestCase(SimpleTestCase):
    """It commits, as Citus plans differently inside a long transaction."""

    databases = {"default"}

    @contextmanager
    def assertOneShard(self) -> Iterator[None]:
        with counting_tasks() as counts:
            yield
        self.assertTrue(counts)
        self.assertEqual([(n, sql) for n, sql in counts if n != 1], [])


class RecipeTests(ClusterTestCase):
    def test_tables_are_distributed(self) -> None:
        for model in DISTRIBUTED:
            with self.subTest(model), counting_tasks() as counts:
                model.objects.count()
                self.assertEqual(counts[0][0], SHARDS)

    def test_single_objects(self) -> None:
        tenant = create_tenant(1)
        with self.assertOneShard():
            account = Account.objects.create(tenant=tenant, name="a")
            account.name = "b"
            account.save()
            self.assertEqual(Account.objects.get(pk=account.pk).name, "b")
            post = account.posts.create()
            post.tags.add(Tag.objects.create())
            self.assertEqual(post.tags.count(), 1)
            self.assertEqual(account.delete()[0], 3)

    def test_joins(self) -> None:
        posts = Post.objects.filter(tenant=create_tenant(3))
        with self.assertOneShard():
            self.assertEqual(len(posts.select_related("author", "editor")), 3)
            self.assertEqual(posts.filter(author__name="", tags__name="").count(), 3)

    def test_keys_of_many_tenants(self) -> None:
        tenants = [create_tenant(11) for _ in range(10)]
        for manager in (Account.objects, Page.objects):
            with self.subTest(manager.model):
                rows = manager.filter(tenant__in=tenants)
                keys = list(rows.values_list("pk", flat=True))[1:]
                self.assertCountEqual(manager.in_bulk(keys), keys)
                self.assertEqual(rows.exclude(pk__in=keys).count(), 1)

    def test_delete_in_two_tenants(self) -> None:
        tenants = [create_tenant(80) for _ in range(2)]
        for rows, cascades in [(Account.objects, 3), (Page.objects, 2)]:
            with self.subTest(rows.model):
                deleted, _ = rows.filter(tenant__in=tenants).delete()
                self.assertEqual(deleted, 160 * cascades)

    def test_delete_two_tenants(self) -> None:
        keys = [create_tenant(3).pk for _ in range(2)]
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL citus.multi_shard_modify_mode = sequential")
            Tenant.objects.filter(pk__in=keys).delete()
        self.assertEqual(sum(count_rows(keys[0]) + count_rows(keys[1])), 0)


class ShortListTests(ClusterTestCase):
    size = 20

    def setUp(self) -> None:
        self.tenant = create_tenant(self.size)
        self.accounts = self.tenant.account_set.all()
        self.pages = self.tenant.page_set.all()

    def by_keys(self, rows: Any) -> Any:
        """Select the same rows by nothing but their keys."""
        return rows.model.objects.filter(pk__in=[row.pk for row in rows])

    def test_prefetch_forward(self) -> None:
        with self.assertOneShard():
            posts = self.tenant.post_set.prefetch_related("author")
            self.assertCountEqual([post.author for post in posts], self.accounts)
            links = self.tenant.link_set.prefetch_related("source")
            self.assertCountEqual([link.source for link in links], self.pages)

    def test_prefetch_reverse(self) -> None:
        for rows, name in [
            (self.accounts, "posts"),
            (self.pages, "links"),
            (self.tenant.post_set, "tags"),
        ]:
            with self.subTest(name), self.assertOneShard():
                found = [
                    getattr(row, name).all() for row in rows.prefetch_related(name)
                ]
                self.assertEqual(list(map(len, found)), [1] * self.size)

    def test_bulk_update(self) -> None:
        for rows, name in [(self.accounts, "name"), (self.pages, "title")]:
            with self.subTest(name), self.assertOneShard():
                for row in rows:
                    setattr(row, name, str(row.pk))
                if rows is self.pages:
                    # With an expression, the statement is built another way.
                    rows[0].title = F("title")
                updated = rows.model.objects.bulk_update(rows, [name])
                self.assertEqual(updated, self.size)
                self.assertEqual(rows.values(name).distinct().count(), self.size)

    def test_select_for_update(self) -> None:
        for rows in (self.accounts, self.pages):
            with self.subTest(rows.model), transaction.atomic(), self.assertOneShard():
                self.assertCountEqual(self.by_keys(rows).select_for_update(), rows)

    def test_delete(self) -> None:
        for rows, cascades in [(self.accounts, 3), (self.pages, 2)]:
            with self.subTest(rows.model), self.assertOneShard():
                self.assertEqual(self.by_keys(rows).delete()[0], cascades * self.size)
        self.assertEqual(count_rows(self.tenant.pk), [0] * len(DISTRIBUTED))

    def test_delete_tenant(self) -> None:
        tenant_id, other = self.tenant.pk, create_tenant(1)
        with self.assertOneShard():
            self.tenant.delete()
        self.assertEqual(count_rows(tenant_id), [0] * len(DISTRIBUTED))
        self.assertEqual(count_rows(other.pk), [1] * len(DISTRIBUTED))


# Each length takes another form of SQL.
class MediumListTests(ShortListTests):
    size = 21


class LongListTests(ShortListTests):
    size = 150


class VeryLongListTests(ShortListTests):
    size = 1001
