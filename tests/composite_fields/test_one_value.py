"""Where a tuple stands for several values, a key is still one."""

import io
import json

from django import forms
from django.core import serializers
from django.core.management import BaseCommand, call_command
from django.http import QueryDict
from django.template import RequestContext, Template
from django.test import RequestFactory, SimpleTestCase, TestCase, override_settings
from django.urls import path, reverse
from django.utils.http import urlencode

from .models import Person

urlpatterns = [path("", lambda request: None, name="home")]


class Echo(BaseCommand):
    def add_arguments(self, parser):
        parser.add_argument("key")
        parser.add_argument("--other", required=True)

    def handle(self, *args, **options):
        return options["key"]


class OneValueTests(SimpleTestCase):
    key = Person(first="a", last="b").pk

    def test_query_strings(self):
        context = RequestContext(RequestFactory().get("/"), {"key": self.key})
        self.assertEqual(
            Template("{% querystring p=key %}").render(context), "?p=a%2Cb"
        )
        self.assertEqual(urlencode({"p": self.key}, doseq=True), "p=a%2Cb")
        self.assertEqual(urlencode({"p": [self.key]}, doseq=True), "p=a%2Cb")
        with override_settings(ROOT_URLCONF=__name__):
            self.assertEqual(reverse("home", query={"p": self.key}), "/?p=a%2Cb")

    def test_client(self):
        factory, expected = RequestFactory(), QueryDict("p=a,b")
        self.assertEqual(factory.get("/", {"p": self.key}).GET, expected)
        self.assertEqual(factory.post("/", {"p": self.key}).POST, expected)

    def test_choice_field(self):
        class Form(forms.Form):
            p = forms.ChoiceField(choices=[(self.key, "one"), ("a", "other")])

        self.assertInHTML(
            '<option value="a,b" selected>one</option>',
            str(Form(initial={"p": self.key})),
        )
        self.assertIs(Form({"p": "a,b"}).is_valid(), True)

    def test_command_arguments(self):
        out = io.StringIO()
        self.assertEqual(
            call_command(Echo(), self.key, other=self.key, stdout=out), "a,b"
        )

    def test_assignment(self):
        self.assertEqual(Person(pk="a,b~2C").pk, ("a", "b,"))
        self.assertEqual(Person(pk={"last": "b", "first": "a"}).pk, ("a", "b"))
        for value in ("a,b,c", {"first": "a"}, {"first": "a", "middle": "b"}):
            with self.subTest(value), self.assertRaises(ValueError):
                Person(pk=value)

    def test_key_is_false_until_it_is_set(self):
        self.assertIs(bool(Person(pk=("a", None)).pk), False)
        self.assertIs(bool(Person(pk=("", "")).pk), True)

    def test_xml_of_an_unset_key(self):
        text = serializers.serialize("xml", [Person(pk=("a", None))])
        (loaded,) = serializers.deserialize("xml", text)
        self.assertEqual(loaded.object.pk, ("a", None))


class DumpdataTests(TestCase):
    def test_pks(self):
        for last in "bcd":
            Person.objects.create(pk=("a", last))
        out = io.StringIO()
        call_command("dumpdata", "composite_fields.Person", pks="a,b, a,d", stdout=out)
        self.assertCountEqual(
            [row["pk"] for row in json.loads(out.getvalue())], [["a", "b"], ["a", "d"]]
        )
