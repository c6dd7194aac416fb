"""Each fault of ModelSerializer, and its cure under /keyed/."""

import re

import pytest
from shop.factories import InvoiceFactory, OrderFactory
from shop.models import Customer, Invoice, Order

from django.db import IntegrityError


def get_selected(api, url):
    page = api.get(url, HTTP_ACCEPT="text/html").text
    return re.findall(r'<option value="(\d[^"]*)" selected', page)


@pytest.fixture
def order(customers, products):
    order = OrderFactory(customer=customers[1])
    order.products.add(products[1])
    return order


def test_browsable_api_preselects(api, order, products):
    assert get_selected(api, f"/orders/{order.pk}/") == []
    url = f"/keyed/orders/{order.pk}/"
    customer, product = get_selected(api, url)
    data = {"customer": customer, "products": [product]}
    assert api.put(url, data, format="multipart").status_code == 200
    assert Order.objects.get(customer=order.customer, products=products[1])


def test_keys_are_text(api, order, products):
    assert api.get(f"/keyed/orders/{order.pk}/").json() == {
        "id": order.pk,
        "customer": str(order.customer_pk),
        "products": [str(products[1].pk)],
    }
    key = str(order.customer_pk)
    assert api.get(f"/keyed/customers/{key}/").json()["pk"] == key


@pytest.mark.parametrize("key", [1, "x", "1,a,b", "999,a", [1, "a"], None])
def test_bad_relation(api, customers, key):
    assert list(api.post("/keyed/orders/", {"customer": key}).json()) == ["customer"]


def test_changed_key(api, customers):
    url = f"/customers/{customers[0].pk}/"
    assert api.patch(f"/keyed{url}", {"code": "new"}).status_code == 400
    assert api.patch(f"/keyed{url}", {"code": "a,b", "name": "Al"}).status_code == 200
    assert Customer.objects.count() == 2
    api.patch(url, {"code": "new"})
    assert Customer.objects.count() == 3


def test_duplicate_key(api, customers):
    data = {"tenant": customers[0].tenant_id, "code": "new", "name": "Cy"}
    assert api.post("/keyed/customers/", data).status_code == 201
    assert api.post("/keyed/customers/", data).status_code == 400
    with pytest.raises(IntegrityError):
        api.post("/customers/", data)


def test_shared_member_on_creation(api, customers):
    ann, bob = customers
    data = {"tenant": ann.tenant_id, "customer": str(bob.pk)}
    response = api.post("/keyed/invoices/", data)
    assert (response.status_code, list(response.json())) == (400, ["customer"])
    data["customer"] = str(ann.pk)
    assert api.post("/keyed/invoices/", data).status_code == 201


def test_shared_member_on_update(api, customers):
    ann, bob = customers
    url = f"/keyed/invoices/{InvoiceFactory(tenant=ann.tenant, customer=ann).pk}/"
    data = {"customer": str(bob.pk), "tenant": bob.tenant_id}
    for name, value in data.items():
        assert api.patch(url, {name: value}).status_code == 400
    assert Invoice.objects.get().customer == ann
    assert api.patch(url, data).status_code == 200
    assert Invoice.objects.get().customer == bob


def test_taken_key(api, customers):
    ann, bob = customers
    data = {"tenant": bob.tenant_id}
    assert api.patch(f"/keyed/customers/{ann.pk}/", data).status_code == 400
    assert Customer.objects.get(pk=bob.pk).name == "Bob"
    api.patch(f"/customers/{ann.pk}/", data)
    assert Customer.objects.get(pk=bob.pk).name == "Ann"
