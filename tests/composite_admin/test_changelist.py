from django.db import connection
from django.test.utils import CaptureQueriesContext

from .base import MALFORMED, AdminTestCase
from .models import Author, Award, PlainAuthor, PlainPost, Post, Quote
from .pages import Page, admin_url


class ChangeListTestCase(AdminTestCase):
    def get_results(self, model, query):
        url = admin_url(model, "changelist")
        is_text = isinstance(query, str)
        response = (
            self.client.get(url + query) if is_text else self.client.get(url, query)
        )
        self.assertEqual(response.status_code, 200)
        return list(response.context["cl"].result_list)


class ActionTests(ChangeListTestCase):
    def run_action(self, action, keys):
        data = {"action": action, "index": 0, "_selected_action": list(map(str, keys))}
        return self.client.post(admin_url(Author, "changelist"), data, follow=True)

    def test_custom_action_then_delete(self):
        response = self.client.get(admin_url(Author, "changelist"))
        self.assertContains(response, 'name="_selected_action" value="1,a~2C/_"')
        keys = [self.ann.pk, self.eve.pk]
        self.run_action("shout", keys)
        self.assertEqual(self.names(), ["ANN", "Bob", "EVE"])
        confirmation = Page(self.run_action("delete_selected", keys))
        self.client.post(admin_url(Author, "changelist"), confirmation.data)
        self.assertEqual(self.names(), ["Bob"])

    def test_malformed_selection(self):
        for key in MALFORMED:
            with self.subTest(key):
                self.assertEqual(self.run_action("shout", [key]).status_code, 200)
        response = self.run_action("shout", [self.ann.pk, "x"])
        self.assertContains(response, "No items have been changed.")
        self.assertEqual(self.names(), ["Ann", "Bob", "Eve"])

    def test_hidden_row(self):
        hidden = Author.objects.create(tenant=self.acme, handle="h", name="Hidden")
        self.run_action("shout", [hidden.pk])
        self.assertEqual(self.names()[-1], "Hidden")


class ListEditableTests(ChangeListTestCase):
    def test_save(self):
        self.submit(admin_url(Author, "changelist"), {"form-0-name": "Al", "_save": 1})
        self.assertEqual(self.names(), ["Al", "Bob", "Eve"])

    def test_tampered_key(self):
        hidden = Author.objects.create(tenant=self.acme, handle="h", name="Hidden")
        url = admin_url(Author, "changelist")
        data = {**Page(self.client.get(url)).data, "form-0-name": "Al", "_save": 1}
        for key, status in [*((key, 200) for key in MALFORMED), (str(hidden.pk), 400)]:
            with self.subTest(key):
                response = self.client.post(url, {**data, "form-0-pk": key})
                self.assertEqual(response.status_code, status)
        self.assertEqual(self.names(), ["Ann", "Bob", "Eve", "Hidden"])


class FilterTests(ChangeListTestCase):
    def get_choices(self, model, index):
        """Follow each link of a filter. Return the rows found, by label."""
        url = admin_url(model, "changelist")
        cl = self.client.get(url, {"_facets": ""}).context["cl"]
        return {
            choice["display"]: self.get_results(model, choice["query_string"])
            for choice in list(cl.filter_specs[index].choices(cl))[1:]
        }

    def test_related_filters(self):
        self.ann.handle = self.ann.name = "Ann O'Neil"
        self.ann.save()
        Author.objects.filter(name="Ann").delete()
        first = Post.objects.create(author=self.ann)
        second = Post.objects.create(tenant=self.other)
        first.readers.add(self.ann)
        for index in (0, 1):
            self.assertEqual(
                self.get_choices(Post, index),
                {
                    "Ann O'Neil (1)": [first],
                    "Bob (0)": [],
                    "Eve (0)": [],
                    "- (1)": [second],
                },
            )

    def test_to_field_and_related_only(self):
        quote = Quote.objects.create(by_name=self.bob, raw=self.ann)
        self.assertEqual(self.get_choices(Quote, 0)["Bob (1)"], [quote])
        self.assertEqual(self.get_choices(Quote, 1), {"Ann (1)": [quote], "- (0)": []})

    def test_in_lookup(self):
        self.assertEqual(
            self.get_results(Author, {"pk__in": "1,a~2C/_,2,b"}), [self.ann, self.eve]
        )
        post = Post.objects.create(author=self.bob)
        self.assertEqual(self.get_results(Post, {"author__in": "2,b,1,b"}), [post])

    def test_malformed_lookup(self):
        url = admin_url(Post, "changelist")
        for key in MALFORMED[:5]:
            with self.subTest(key):
                response = self.client.get(url, {"author__pk__exact": key})
                self.assertRedirects(response, url + "?e=1")

    def test_lookup_allowed(self):
        for lookup in [
            "author__name",
            "author__pk__tenant__post__title",
            "readers__award__title",
        ]:
            with self.subTest(lookup):
                response = self.client.get(admin_url(Post, "changelist"), {lookup: "a"})
                self.assertEqual(response.status_code, 400)

    def test_search(self):
        self.assertEqual(self.get_results(Author, {"q": "/"}), [self.ann])
        self.assertEqual(self.get_results(Author, {"q": "2,b"}), [self.eve])
        award = self.ann.award_set.create(year=1999)
        self.bob.award_set.create(year=1999)
        self.assertEqual(self.get_results(Award, {"q": "/ 99"}), [award])

    def test_ordering(self):
        self.assertEqual(
            self.get_results(Author, {"o": "-1"}), [self.eve, self.bob, self.ann]
        )


class QueryCountTests(AdminTestCase):
    def test_same_as_integer_keys(self):
        for author in Author.objects.all():
            Post.objects.create(author=author)
            twin = PlainAuthor.objects.create(tenant=author.tenant)
            PlainPost.objects.create(tenant=author.tenant, author=twin)
        for query in ["", "?_facets", "?o=3"]:
            with CaptureQueriesContext(connection) as expected:
                self.client.get(admin_url(PlainPost, "changelist") + query)
            with self.subTest(query), self.assertNumQueries(len(expected)):
                self.client.get(admin_url(Post, "changelist") + query)
