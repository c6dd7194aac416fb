"""
Using the admin's pages. This imports no model, so other apps can share it.
"""

from collections import defaultdict
from html.parser import HTMLParser

from django.contrib.admin.utils import quote
from django.urls import reverse


class Page(HTMLParser):
    """
    A page's links, and what a browser would send for its untouched inputs.
    """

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


class SubmitMixin:
    def submit(self, url, changes=None, status=302):
        """Open a page, and send its form with these changes."""
        data = {**Page(self.client.get(url)).data, **(changes or {})}
        response = self.client.post(url, data)
        errors = (response.context or {}).get("errors") if status == 302 else None
        self.assertEqual(response.status_code, status, errors)
        return response
