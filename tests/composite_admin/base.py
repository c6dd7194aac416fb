from collections import defaultdict
from html.parser import HTMLParser

from django.contrib.admin.utils import quote
from django.contrib.auth.models import User
from django.test import TestCase, override_settings
from django.urls import reverse

from .models import Author, Tenant

HANDLES = [*'",/_~%?# é', "_2C", "~2C", "<b>", "[1]", "a/../b", "$&", ""]
MALFORMED = ["1", "1,a,b", "x,a", "1,~", "[1", "1,\0", "1,~00", "9" * 30 + ",a"]


class Page(HTMLParser):
    """A page's links, and what a browser would send for its untouched inputs."""

    def __init__(self, response):
        super().__init__()
        self.links = []
        self.data = defaultdict(list)
        self.select = self.textarea = None
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = None if "disabled" in attrs else attrs.get("name")
        if tag == "a" and "href" in attrs:
            self.links.append(attrs["href"])
        elif tag == "select":
            self.select = name
        elif tag == "textarea":
            self.textarea = name
        elif tag == "option" and self.select and "selected" in attrs:
            self.data[self.select].append(attrs["value"])
        elif tag == "input" and name and attrs["type"] != "submit":
            if attrs["type"] != "checkbox" or "checked" in attrs:
                self.data[name].append(attrs.get("value", "on" * ("checked" in attrs)))

    def handle_data(self, data):
        if self.textarea:
            self.data[self.textarea].append(data.removeprefix("\n"))
            self.textarea = None


def admin_url(model, view, *keys):
    name = f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}"
    return reverse(name, args=[quote(key) for key in keys])


def change_url(obj):
    return admin_url(type(obj), "change", obj.pk)


@override_settings(ROOT_URLCONF="composite_admin.urls")
class AdminTestCase(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.superuser = User.objects.create_superuser("super")
        cls.acme = Tenant.objects.create(id=1)
        cls.other = Tenant.objects.create(id=2)
        cls.ann = Author.objects.create(tenant=cls.acme, handle="a,/_", name="Ann")
        cls.bob = Author.objects.create(tenant=cls.acme, handle="b", name="Bob")
        cls.eve = Author.objects.create(tenant=cls.other, handle="b", name="Eve")

    def setUp(self):
        self.client.force_login(self.superuser)

    def submit(self, url, changes=None, status=302):
        """Open a page, and send its form with these changes."""
        data = {**Page(self.client.get(url)).data, **(changes or {})}
        response = self.client.post(url, data)
        errors = (response.context or {}).get("errors") if status == 302 else None
        self.assertEqual(response.status_code, status, errors)
        return response

    def names(self):
        return [author.name for author in Author.objects.all()]
