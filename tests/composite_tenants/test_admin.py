import html
import re

from composite_admin.browser import BrowserTestCase

from django.contrib.admin.models import LogEntry
from django.test import override_settings
from django.urls import reverse

from .base import TenantTestCase
from .models import Blob, Collar, Customer, Invoice, Order, Pet, Visit, Word


def url(model, view, *args):
    return reverse(
        f"tenants:composite_tenants_{model._meta.model_name}_{view}", args=args
    )


class FixedMemberTests(TenantTestCase):
    def test_read_only(self):
        invoice = Invoice.objects.create(customer=self.ann)
        response = self.client.post(
            url(Invoice, "change", invoice.pk), {"customer": "2,1"}
        )
        self.assertDisagrees(response.context["adminform"].form)
        self.assertNotContains(response, "Bob")

    def test_list_editable(self):
        invoice = Invoice.objects.create(customer=self.ann)
        data = {
            "form-TOTAL_FORMS": 1,
            "form-INITIAL_FORMS": 1,
            "form-0-id": invoice.pk,
            "form-0-customer": "2,1",
            "_save": 1,
        }
        response = self.client.post(url(Invoice, "changelist"), data)
        self.assertDisagrees(response.context["cl"].formset.forms[0])

    def test_add_page(self):
        response = self.client.get(url(Order, "add"))
        self.assertContains(response, ">Ann<", count=4)
        self.assertNotContains(response, "Bob")

    def test_member_set_in_save_model(self):
        response = self.client.post(url(Visit, "add"), {"number": 1, "customer": "2,1"})
        self.assertDisagrees(response.context["adminform"].form)
        self.assertEqual((Visit.objects.count(), LogEntry.objects.count()), (0, 0))
        self.client.post(url(Visit, "add"), {"number": 1, "customer": "1,1"})
        self.assertEqual(Visit.objects.get().customer, self.ann)


class DeletionTests(TenantTestCase):
    def test_row_that_a_relation_ignores(self):
        pet = Pet.objects.create(kind="dog", number=1)
        collar = Collar.objects.create(pet=pet)
        selected = {"action": "delete_selected", "_selected_action": "dog,1"}
        for path, data in [
            (url(Pet, "delete", "dog,1"), {}),
            (url(Pet, "changelist"), selected),
        ]:
            with self.subTest(path):
                response = self.client.post(path, {**data, "post": "yes"})
                self.assertContains(response, "Cannot delete")
                self.assertContains(response, "Collars: 1")
                self.assertEqual(
                    (Pet.objects.count(), LogEntry.objects.count()), (1, 0)
                )
        collar.delete()
        self.client.post(url(Pet, "delete", "dog,1"), {"post": "yes"})
        self.assertEqual(Pet.objects.count(), 0)


class BinaryMemberTests(TenantTestCase):
    def test_add_and_change(self):
        response = self.client.post(
            url(Blob, "add"),
            {"number": 1, "digest_base64": "AP8/", "_continue": 1},
            follow=True,
        )
        self.assertContains(response, 'value="AP8/"')
        self.client.post(response.redirect_chain[0][0], {})
        self.assertEqual(bytes(Blob.objects.get().digest), b"\0\xff?")

    def test_bad_input(self):
        for text, code in [("", "required"), ("%", "invalid")]:
            with self.subTest(text):
                response = self.client.post(
                    url(Blob, "add"), {"number": 1, "digest_base64": text}
                )
                self.assertIs(
                    response.context["adminform"].form.has_error("digest_base64", code),
                    True,
                )
                self.assertEqual(Blob.objects.count(), 0)


class WhitespaceTests(TenantTestCase):
    texts = ["a\nb", "a\tb", "a\r\nb", "a\rb"]

    def read(self, response, pattern):
        """Return an attribute's value as a browser would send it."""
        value = html.unescape(re.search(pattern, response.text)[1])
        return re.sub(r"\r\n|\r|\n", "\r\n", value)

    def test_links_and_continuing(self):
        for number, text in enumerate(self.texts):
            with self.subTest(text):
                word = Word.objects.create(number=number, text=text)
                link = self.read(
                    self.client.get(url(Word, "changelist")),
                    rf'href="([^"]*/{number},[^"]*)"',
                )
                page = self.client.get(link)
                data = {
                    "note": "new",
                    "related": self.read(
                        page, rf'<option value="((?:\[&quot;)?{number}\W[^"]*)"'
                    ),
                    "spelling_set-TOTAL_FORMS": 1,
                    "spelling_set-INITIAL_FORMS": 0,
                    "spelling_set-0-word": self.read(
                        page, r'name="spelling_set-0-word" value="([^"]*)"'
                    ),
                    "spelling_set-0-text": "x",
                    "_continue": 1,
                }
                response = self.client.post(link, data, follow=True)
                self.assertEqual(response.context["original"], word)
                self.assertEqual(word.related.get().note, "new")
                self.assertEqual(word.spelling_set.count(), 1)

    def test_actions(self):
        for text in self.texts:
            with self.subTest(text):
                Word.objects.create(number=1, text=text)
                response = self.client.get(url(Word, "changelist"))
                for step in ("index", "post"):
                    key = self.read(
                        response, r'name="_selected_action" value="([^"]*)"'
                    )
                    data = {
                        "action": "delete_selected",
                        "_selected_action": key,
                        step: 0 if step == "index" else "yes",
                    }
                    response = self.client.post(url(Word, "changelist"), data)
                self.assertEqual(Word.objects.count(), 0)


@override_settings(ROOT_URLCONF="composite_tenants.urls")
class SeleniumTests(BrowserTestCase):
    available_apps = ["composite_tenants", *BrowserTestCase.available_apps]

    def test_choices_are_narrowed(self):
        from selenium.webdriver.common.by import By

        for tenant, name in enumerate(["Ann", "Bob"], start=1):
            Customer.objects.create(tenant=tenant, code=1, name=name)
        self.open(url(Order, "add"))
        self.selenium.find_element(By.LINK_TEXT, "Add another Line").click()
        for select in (
            "customer",
            "watchers_from",
            "line_set-0-customer",
            "line_set-1-customer",
        ):
            options = self.selenium.find_elements(
                By.CSS_SELECTOR, f"#id_{select} option:not([value=''])"
            )
            self.assertEqual([option.text for option in options], ["Ann"], select)
