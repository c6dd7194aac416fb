import factory
from factory.django import DjangoModelFactory

from . import models


class TenantFactory(DjangoModelFactory):
    class Meta:
        model = models.Tenant


class CustomerFactory(DjangoModelFactory):
    class Meta:
        model = models.Customer
        django_get_or_create = ["tenant", "code"]

    tenant = factory.SubFactory(TenantFactory)
    code = factory.Sequence("c{}".format)


class ProductFactory(DjangoModelFactory):
    class Meta:
        model = models.Product

    tenant = factory.SubFactory(TenantFactory)


class OrderFactory(DjangoModelFactory):
    class Meta:
        model = models.Order

    customer = factory.SubFactory(CustomerFactory)


class InvoiceFactory(DjangoModelFactory):
    class Meta:
        model = models.Invoice

    tenant = factory.SubFactory(TenantFactory)
    customer = factory.SubFactory(
        CustomerFactory, tenant=factory.SelfAttribute("..tenant")
    )
