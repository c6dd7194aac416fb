from django.contrib.auth.models import User
from django.test import TestCase, override_settings

from .models import Customer


@override_settings(ROOT_URLCONF="composite_tenants.urls")
class TenantTestCase(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.ann = Customer.objects.create(tenant=1, code=1, name="Ann")
        cls.bob = Customer.objects.create(tenant=2, code=1, name="Bob")
        cls.cy = Customer.objects.create(tenant=1, code=2, name="Cy")
        cls.user = User.objects.create_superuser("clerk")

    def setUp(self):
        self.client.force_login(self.user)

    def assertOffers(self, form, name, *expected):
        choices = form[name].field.widget.choices
        self.assertEqual(
            [value.instance for value, _ in choices if value], list(expected)
        )

    def assertDisagrees(self, form, name="customer"):
        self.assertEqual(
            {
                n: [e.code for e in errors]
                for n, errors in form.errors.as_data().items()
            },
            {name: ["shared_member"]},
        )
