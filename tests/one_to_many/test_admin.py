from urllib.parse import unquote

from composite_admin.pages import Page, SubmitMixin, admin_url, change_url

from django.contrib.auth.models import User
from django.forms import modelform_factory
from django.test import TestCase, override_settings

from . import base
from .urls import site


class AdminTests(SubmitMixin, base.RelationMixin):
    def setUp(self):
        super().setUp()
        self.enterContext(override_settings(ROOT_URLCONF="one_to_many.urls"))
        self.client.force_login(User.objects.create_superuser("super"))

    def test_checks(self):
        self.assertEqual(site.check(None), [])

    def test_model_form(self):
        form_class = modelform_factory(self.owner_model, fields=[self.name])
        self.assertEqual(form_class(instance=self.bob).initial[self.name], [self.c])
        form_class({self.name: [str(self.a.pk)]}, instance=self.bob).save()
        self.assertOwners(a="Bob", c=None)

    def test_change_owner(self):
        self.submit(change_url(self.cy), {self.name: [str(self.b.pk), str(self.d.pk)]})
        self.assertOwners(b="Cy", d="Cy")

    def test_owner_is_shown(self):
        response = self.client.get(change_url(self.c))
        self.assertIn(unquote(change_url(self.bob)), map(unquote, Page(response).links))
        response = self.client.get(admin_url(self.item_model, "changelist"))
        self.assertContains(response, f'<td class="field-{self.back}">Ann</td>', 2)
        (bob,) = (
            choice["query_string"]
            for spec in response.context["cl"].filter_specs
            for choice in spec.choices(response.context["cl"])
            if choice["display"] == "Bob"
        )
        response = self.client.get(admin_url(self.item_model, "changelist") + bob)
        self.assertSequenceEqual(response.context["cl"].result_list, [self.c])

    def test_delete_owner(self):
        self.submit(admin_url(self.owner_model, "delete", self.bob.pk))
        self.assertOwners(c=None)


class SingleToSingleTests(base.SingleToSingle, AdminTests, TestCase):
    pass


class SingleToCompositeTests(base.SingleToComposite, AdminTests, TestCase):
    pass


class CompositeToSingleTests(base.CompositeToSingle, AdminTests, TestCase):
    pass


class CompositeToCompositeTests(base.CompositeToComposite, AdminTests, TestCase):
    pass
