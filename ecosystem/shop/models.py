from taggit.managers import TaggableManager
from taggit.models import CommonGenericTaggedItemBase, TaggedItemBase

from django.db import models


class Tenant(models.Model):
    name = models.CharField(max_length=20)


class Customer(models.Model):
    pk = models.CompositePrimaryKey("tenant", "code")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    code = models.CharField(max_length=20)
    name = models.CharField(max_length=20)
    tags = TaggableManager(through="CustomerTag")


class CustomerTag(TaggedItemBase):
    content_object = models.ForeignKey(Customer, models.CASCADE)


class TextTag(CommonGenericTaggedItemBase, TaggedItemBase):
    object_id = models.CharField(max_length=50)


class Product(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    tags = TaggableManager(through=TextTag)


class Order(models.Model):
    customer = models.ForeignKey(Customer, models.CASCADE)
    products = models.ManyToManyField(Product, blank=True)
    tags = TaggableManager()


class Invoice(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    customer = models.ForeignKey(
        Customer, models.CASCADE, enclosed_fields=("tenant", None)
    )
