import datetime
import json
import unittest
import uuid
from decimal import Decimal
from unittest import mock

from django.contrib.admin.models import LogEntry
from django.contrib.admindocs.utils import docutils_is_available
from django.test import modify_settings, override_settings

from .admin import site
from .base import HANDLES, MALFORMED, AdminTestCase
from .models import Author, Award, Editor, Post, Profile, Sample
from .pages import Page, admin_url, change_url


class LinkTests(AdminTestCase):
    def get_change_links(self, url):
        # The first request takes the messages, which have links too.
        self.client.get(url)
        return [link for link in Page(self.client.get(url)).links if "/change/" in link]

    def assertLinksOpen(self, url, objects):
        links = self.get_change_links(url)
        self.assertEqual(
            [self.client.get(link).context["original"] for link in links], objects
        )
        self.assertEqual(links, [change_url(obj) for obj in objects])

    def test_url(self):
        self.assertEqual(
            change_url(self.ann), "/admin/composite_admin/author/1,a~2C_2F_5F/change/"
        )

    def test_text_members(self):
        Author.objects.all().delete()
        for index, handle in enumerate(HANDLES):
            # Some collations take " " for "", so each has its own tenant.
            tenant = self.other if handle == " " else self.acme
            Author.objects.create(tenant=tenant, handle=handle, name=f"n{index:02}")
        authors = list(Author.objects.all())
        url = admin_url(Author, "changelist")
        self.assertLinksOpen(url, authors)
        self.assertNotContains(self.client.get(url + "?_popup=1"), "<b>")
        for author in authors:
            with self.subTest(author.handle):
                self.assertNotContains(self.client.get(change_url(author)), "1,<b>")
                self.submit(change_url(author), {"name": author.name + "!"})
                self.assertEqual(
                    Author.objects.get(pk=author.pk).name, author.name + "!"
                )
        self.assertEqual(Author.objects.count(), len(HANDLES))

    @override_settings(USE_THOUSAND_SEPARATOR=True, USE_TZ=True, TIME_ZONE="Asia/Tokyo")
    def test_other_members(self):
        for n in (1, 2):
            time = datetime.datetime(2020, 1, 1, microsecond=n, tzinfo=datetime.UTC)
            key = (uuid.UUID(int=1), time.date(), -12345, Decimal("1234.50"), time)
            Sample.objects.create(key=key, label="old")
        second, first = samples = list(Sample.objects.order_by("-pk"))
        self.assertLinksOpen(admin_url(Sample, "changelist"), samples)
        self.submit(change_url(first), {"label": "new"})
        self.assertEqual(
            dict(Sample.objects.values_list("pk", "label")),
            {first.pk: "new", second.pk: "old"},
        )
        self.assertLinksOpen("/admin/", [first])

    def test_recent_actions_and_history(self):
        self.submit(change_url(self.ann), {"name": "Anne"})
        entry = LogEntry.objects.get()
        self.assertEqual(entry.object_id, "1,a~2C/_")
        self.assertEqual(entry.get_edited_object(), self.ann)
        self.assertLinksOpen("/admin/", [self.ann])
        links = Page(self.client.get(change_url(self.ann))).links
        (history,) = (link for link in links if "/history/" in link)
        self.assertContains(self.client.get(history), "Changed Name.")
        response = self.client.get(admin_url(Author, "history", self.bob.pk))
        self.assertNotContains(response, "Changed Name.")

    def test_view_on_site(self):
        url = self.client.get(change_url(self.ann)).context["absolute_url"]
        self.assertEqual(
            self.client.get(url).url, "http://example.com/authors/1,a~2C/_/"
        )

    def test_missing_row(self):
        hidden = Author.objects.create(tenant=self.acme, handle="h", name="Hidden")
        for key in [*MALFORMED, "1,z", str(hidden.pk)]:
            for view in ["change", "delete", "history"]:
                with self.subTest(key=key, view=view):
                    response = self.client.get(
                        admin_url(Author, view, key), follow=True
                    )
                    self.assertContains(response, "doesn’t exist")

    @unittest.skipUnless(docutils_is_available, "docutils isn't installed.")
    @modify_settings(INSTALLED_APPS={"append": "django.contrib.admindocs"})
    # Other apps register models with the default site, which admindocs lists.
    @mock.patch("django.contrib.admin.site", site)
    def test_admindocs(self):
        for name, text in [
            ("post", "author"),
            ("author", "award_set"),
            ("sample", "key"),
        ]:
            response = self.client.get(f"/admin/doc/models/composite_admin.{name}/")
            self.assertContains(response, f"<td>{text}")


class FormTests(AdminTestCase):
    def test_add(self):
        self.submit(
            admin_url(Author, "add"), {"tenant": 2, "handle": "c", "name": "Cy"}
        )
        self.assertEqual(Author.objects.get(pk=(2, "c")).name, "Cy")

    def test_add_with_auto_member(self):
        data = {
            "tenant": 1,
            "title": "a",
            "author": "1,b",
            "readers": ["2,b"],
            "_continue": 1,
        }
        response = self.submit(admin_url(Post, "add"), data)
        post = Post.objects.get(author=self.bob, readers=self.eve)
        self.assertEqual(response.url, change_url(post))

    def test_add_existing_key(self):
        data = {"tenant": 1, "handle": "b", "name": "Mallory"}
        for model in [Author, Editor]:
            response = self.submit(admin_url(model, "add"), data, status=200)
            self.assertContains(response, "with this Tenant and Handle already exists.")
        self.assertEqual(self.names(), ["Ann", "Bob", "Eve"])

    def test_key_is_read_only(self):
        response = self.client.get(change_url(self.bob))
        self.assertContains(response, '<div class="readonly">b</div>', html=True)
        self.submit(change_url(self.bob), {"tenant": 2, "handle": "x", "name": "Rob"})
        self.assertEqual(Author.objects.get(pk=(1, "b")).name, "Rob")
        self.assertEqual(Author.objects.count(), 3)

    def test_key_in_readonly_fields(self):
        response = self.client.get(admin_url(Sample, "add"))
        self.assertContains(response, 'name="number"')
        self.assertContains(response, '<div class="readonly">-</div>', html=True)
        post = Post.objects.create(tenant=self.acme, id=7)
        response = self.client.get(change_url(post))
        self.assertContains(response, '<div class="readonly">1,7</div>', html=True)

    def test_read_only_members_are_validated(self):
        response = self.submit(change_url(self.bob), {"name": "Ann"}, status=200)
        self.assertContains(response, "with this Tenant and Name already exists.")

    def test_author_from_another_tenant(self):
        post = Post.objects.create(author=self.bob, title="a")
        response = self.submit(change_url(post), {"author": "2,b"}, status=200)
        self.assertEqual(list(response.context["adminform"].errors), ["author"])
        self.assertEqual(Post.objects.get().author, self.bob)

    def test_composite_in_fields(self):
        data = {"author": "1,b", "year": 2000, "title": "a"}
        self.submit(admin_url(Award, "add"), data)
        self.submit(change_url(Award.objects.get()), {"title": "b"})
        self.assertEqual(Award.objects.get(pk=(1, "b", 2000)).title, "b")

    def test_key_is_a_relation(self):
        self.submit(admin_url(Profile, "add"), {"author": str(self.ann.pk), "bio": "a"})
        self.submit(change_url(Profile.objects.get()), {"author": "1,b", "bio": "b"})
        self.assertEqual(Profile.objects.get(author=self.ann).bio, "b")
        self.submit(admin_url(Profile, "changelist"), {"form-0-bio": "c", "_save": 1})
        self.assertEqual(Profile.objects.get().bio, "c")

    def test_inheritance(self):
        self.submit(
            admin_url(Editor, "add"), {"tenant": 1, "handle": "e", "name": "Ed"}
        )
        self.submit(change_url(Editor.objects.get()), {"desk": 4})
        self.assertEqual(Editor.objects.get(pk=(1, "e")).desk, 4)

    def test_object_permission(self):
        locked = Author.objects.create(tenant=self.acme, handle="l", name="Locked")
        self.submit(change_url(locked), {"name": "Open"}, status=403)

    def test_save_as_new(self):
        post = Post.objects.create(author=self.bob, title="a")
        self.submit(change_url(post), {"title": "b", "_saveasnew": 1})
        self.assertCountEqual([p.title for p in self.bob.post_set.all()], ["a", "b"])

    def test_save_as_new_needs_a_new_key(self):
        self.bob.award_set.create(year=2000, title="a")
        changes = {"name": "Cy", "_saveasnew": 1}
        response = self.submit(change_url(self.bob), changes, status=200)
        self.assertContains(response, "with this Tenant and Handle already exists.")
        data = {**Page(response).data, "handle": "c", "_saveasnew": 1}
        self.client.post(change_url(self.bob), data)
        self.assertCountEqual(
            Award.objects.values_list("author__name", "year"),
            [("Bob", 2000), ("Cy", 2000)],
        )

    def test_delete(self):
        award = self.ann.award_set.create(year=2000)
        self.ann.notes.create()
        url = admin_url(Author, "delete", self.ann.pk)
        response = self.client.get(url)
        self.assertIn(change_url(award), Page(response).links)
        self.assertEqual(
            dict(response.context["model_count"]),
            {"authors": 1, "awards": 1, "notes": 1},
        )
        self.submit(url)
        self.assertEqual(self.names(), ["Bob", "Eve"])

    def test_popup_responses(self):
        def get_popup_data(url, changes):
            response = self.submit(url + "?_popup=1&_to_field=pk", changes, status=200)
            self.assertNotContains(response, "<b>")
            return json.loads(response.context["popup_response_data"])

        data = {"tenant": 1, "handle": '<b>"/', "name": "Cy"}
        key = '1,<b>"/'
        self.assertEqual(get_popup_data(admin_url(Author, "add"), data)["value"], key)
        author = Author.objects.get(pk=key)
        changed = get_popup_data(change_url(author), {})
        self.assertEqual((changed["value"], changed["new_value"]), (key, key))
        deleted = get_popup_data(admin_url(Author, "delete", author.pk), {})
        self.assertEqual(deleted["value"], key)

    def test_to_field(self):
        url = admin_url(Author, "changelist")
        self.assertEqual(self.client.get(url, {"_to_field": "handle"}).status_code, 400)
        response = self.client.get(url, {"_to_field": "tenant-name", "_popup": 1})
        self.assertContains(response, 'data-popup-opener="1,Ann"')


class InlineTests(AdminTestCase):
    def test_add_edit_and_delete(self):
        for year in (2000, 2001, 2002):
            self.ann.award_set.create(year=year, title="old")
        self.submit(
            change_url(self.ann),
            {
                "award_set-0-title": "new",
                "award_set-1-DELETE": "on",
                "award_set-3-year": 2003,
                "award_set-3-title": "added",
            },
        )
        self.assertCountEqual(
            self.ann.award_set.values_list("year", "title"),
            [(2000, "new"), (2002, "old"), (2003, "added")],
        )

    def test_new_parent(self):
        data = {"tenant": 1, "handle": "c", "name": "Cy"}
        data.update({"award_set-0-year": 2000, "award_set-0-title": "a"})
        data["composite_admin-note-content_type-object_id-0-text"] = "note"
        self.submit(admin_url(Author, "add"), data)
        self.assertEqual(
            Author.objects.get(award__year=2000, notes__text="note").name, "Cy"
        )

    def test_tampered_key(self):
        self.ann.award_set.create(year=2000, title="mine")
        theirs = self.eve.award_set.create(year=2000, title="theirs")
        for key in [*MALFORMED, str(theirs.pk)]:
            changes = {"award_set-0-pk": key, "award_set-0-title": "stolen"}
            with self.subTest(key):
                self.submit(change_url(self.ann), changes, status=200)
        self.assertCountEqual(
            [a.title for a in Award.objects.all()], ["mine", "theirs"]
        )
