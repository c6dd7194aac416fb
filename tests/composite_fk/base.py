from django.test import TestCase

from .models import Post, Tenant, User


class TenantTestCase(TestCase):
    """Ann and Cy have the same id in different tenants."""

    @classmethod
    def setUpTestData(cls):
        cls.t1 = Tenant.objects.create(id=1)
        cls.t2 = Tenant.objects.create(id=2)
        cls.ann = User.objects.create(tenant=cls.t1, id=1, name="Ann")
        cls.bob = User.objects.create(tenant=cls.t1, id=2, name="Bob", boss=cls.ann)
        cls.cy = User.objects.create(tenant=cls.t2, id=1, name="Cy")
        cls.by_ann = Post.objects.create(author=cls.ann, editor=cls.bob, title="a")
        cls.by_cy = Post.objects.create(author=cls.cy, editor=cls.cy, title="c")
        cls.orphan = Post.objects.create(tenant=cls.t1, editor=cls.ann, title="o")
