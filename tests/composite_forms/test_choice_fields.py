from django import forms
from django.core.exceptions import ValidationError

from .base import FormTestCase
from .models import User

MALFORMED = ["101", "101,1,1", "a,b", "101,~7", "[1", "101,~00", "101," + "9" * 30]


class ModelChoiceFieldTests(FormTestCase):
    def test_text_form(self):
        field = forms.ModelChoiceField(User.objects.all(), empty_label=None)
        self.assertEqual(
            [(value.value, label) for value, label in field.choices],
            [("101,1", "Ann"), ("101,2", "Bob"), ("102,1", "Eve")],
        )
        self.assertEqual(field.clean("101,2"), self.bob)

    def test_initial(self):
        for initial in [self.bob, self.bob.pk, (101, 2), [101, 2], "101,2"]:

            class Form(forms.Form):
                user = forms.ModelChoiceField(User.objects.all(), initial=initial)

            with self.subTest(initial=initial):
                html = str(Form()["user"])
                self.assertEqual(html.count("selected"), 1)
                self.assertInHTML('<option value="101,2" selected>Bob</option>', html)
                self.assertIs(Form({"user": "101,2"}).has_changed(), False)
                self.assertIs(Form({"user": "101,1"}).has_changed(), True)

    def test_bad_choice(self):
        field = forms.ModelChoiceField(User.objects.filter(tenant=self.acme))
        for value in [*MALFORMED, "102,1"]:
            with self.subTest(value), self.assertRaises(ValidationError):
                field.clean(value)


class ModelMultipleChoiceFieldTests(FormTestCase):
    def test_clean(self):
        field = forms.ModelMultipleChoiceField(User.objects.all())
        for value in [["101,2", "102,1"], [self.bob, self.eve], [(101, 2), (102, 1)]]:
            with self.subTest(value):
                self.assertSequenceEqual(field.clean(value), [self.bob, self.eve])

    def test_has_changed(self):
        field = forms.ModelMultipleChoiceField(User.objects.all())
        initial = [self.ann, self.eve.pk]
        self.assertIs(field.has_changed(initial, ["102,1", "101,1"]), False)
        self.assertIs(field.has_changed(initial, ["102,1", "101,2"]), True)

    def test_bad_choice(self):
        field = forms.ModelMultipleChoiceField(User.objects.filter(tenant=self.acme))
        for value in [*MALFORMED, "102,1"]:
            with self.subTest(value), self.assertRaises(ValidationError):
                field.clean(["101,1", value])
