import pytest
import reversion
from reversion.models import Version
from shop.factories import OrderFactory
from shop.models import Customer, Order

from django.core.management import call_command


@pytest.fixture
def versions(customers):
    call_command("createinitialrevisions", "shop.Customer")


def test_initial_revisions_are_made_once(versions, customers):
    call_command("createinitialrevisions", "shop.Customer")
    assert [Version.objects.get_for_object(c).count() for c in customers] == [1, 1]


def test_recover_deleted(versions, customers):
    key = customers[0].pk
    customers[0].delete()
    Version.objects.get_deleted(Customer).get().revert()
    assert Customer.objects.get(pk=key).name == "Ann"


def test_revert_relations(request, customers, products):
    reversion.register(Order, exclude=["tags"])
    request.addfinalizer(lambda: reversion.unregister(Order))
    with reversion.create_revision():
        order = OrderFactory(customer=customers[0])
        order.products.add(products[0])
    Order.objects.update(customer=customers[1])
    order.products.set([products[1]])
    Version.objects.get_for_object(order).get().revert()
    assert Order.objects.get(customer=customers[0]).products.get() == products[0]


def test_admin(admin_client, versions, customers):
    ann, bob = customers
    bob.delete()
    version = Version.objects.get_deleted(Customer).get()
    url = f"/admin/shop/customer/recover/{version.pk}/"
    assert url in admin_client.get("/admin/shop/customer/recover/").text
    assert admin_client.post(url, {"name": "Rob"}).status_code == 302
    assert Customer.objects.exclude(pk=ann.pk).get().name == "Rob"
