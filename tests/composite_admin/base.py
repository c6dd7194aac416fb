from django.contrib.auth.models import User
from django.test import TestCase, override_settings

from .models import Author, Tenant
from .pages import SubmitMixin

HANDLES = [*'",/_~%?# é', "_2C", "~2C", "<b>", "[1]", "a/../b", "$&", ""]
MALFORMED = ["1", "1,a,b", "x,a", "1,~", "[1", "1,\0", "1,~00", "9" * 30 + ",a"]


@override_settings(ROOT_URLCONF="composite_admin.urls")
class AdminTestCase(SubmitMixin, TestCase):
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

    def names(self):
        return [author.name for author in Author.objects.all()]
