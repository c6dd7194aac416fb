from django.test import TestCase

from .models import Tenant, User


class FormTestCase(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.acme = Tenant.objects.create(id=101)
        cls.other = Tenant.objects.create(id=102)
        cls.ann = User.objects.create(tenant=cls.acme, number=1, name="Ann")
        cls.bob = User.objects.create(tenant=cls.acme, number=2, name="Bob")
        cls.eve = User.objects.create(tenant=cls.other, number=1, name="Eve")
