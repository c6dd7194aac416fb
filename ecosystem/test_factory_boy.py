import pytest
from pytest_django.asserts import assertQuerySetEqual
from shop.factories import CustomerFactory, InvoiceFactory, OrderFactory, ProductFactory
from shop.models import Customer, Order


def test_sub_factories(db):
    orders = OrderFactory.create_batch(2)
    assertQuerySetEqual(Customer.objects.order_by("pk"), [o.customer for o in orders])


def test_shared_member(db):
    invoice = InvoiceFactory(customer__code="x")
    assert invoice.customer_pk == (invoice.tenant_id, "x")


def test_get_or_create(customers):
    assert CustomerFactory(tenant=customers[1].tenant, code="a,b") == customers[1]


def test_build_then_save(db):
    order = OrderFactory.build()
    for obj in (order.customer.tenant, order.customer, order):
        obj.save()
    assert Order.objects.get().customer == order.customer


@pytest.mark.django_db(transaction=True, reset_sequences=True)
def test_generated_member_with_real_transactions():
    assert [product.id for product in ProductFactory.create_batch(2)] == [1, 2]
