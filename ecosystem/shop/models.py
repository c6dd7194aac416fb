from guardian.models import UserObjectPermissionBase
from model_utils import FieldTracker
from recipes.history import KeyedHistoricalRecords
from simple_history.models import HistoricalRecords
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
    history = HistoricalRecords(m2m_fields=[products])


class Invoice(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    customer = models.ForeignKey(
        Customer, models.CASCADE, enclosed_fields=("tenant", None)
    )
    history = HistoricalRecords()


class Review(models.Model):
    """Its relation has a member named product_id."""

    product = models.ForeignKey(Product, models.CASCADE, null=True)


class Contract(models.Model):
    key = models.CompositeField("tenant", "id", primary_key=True)
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    title = models.CharField(max_length=20)
    history = KeyedHistoricalRecords()


class ContractPermission(UserObjectPermissionBase):
    content_object = models.ForeignKey(Contract, models.CASCADE)


class Shipment(models.Model):
    customer = models.ForeignKey(Customer, models.CASCADE)
    tracker = FieldTracker()
