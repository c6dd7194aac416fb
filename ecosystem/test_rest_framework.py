import pytest
from shop.factories import OrderFactory, ProductFactory
from shop.models import Customer, Invoice, Order


def test_row_is_found_by_its_text_form(api, customers):
    ann, bob = customers
    url = f"/customers/{bob.pk}/"
    assert api.get(url).json()["name"] == "Bob"
    assert api.patch(url, {"name": "Rob"}).status_code == 200
    assert Customer.objects.get(name="Rob") == bob
    assert api.delete(url).status_code == 204
    assert Customer.objects.get() == ann


@pytest.mark.parametrize("key", ["1", "x,y", "1,a,b", "1,~", "999,a", "9" * 30 + ",a"])
def test_bad_key_is_not_found(api, customers, key):
    assert api.get(f"/customers/{key}/").status_code == 404


def test_create(api, customers):
    data = {"tenant": customers[0].tenant_id, "code": "new", "name": "Cy"}
    response = api.post("/customers/", data)
    assert response.status_code == 201
    # As on stock Django, the model's own key is a string that holds an array.
    assert response.json() == {"pk": f'["{data["tenant"]}", "new"]', **data}
    assert Customer.objects.get(pk=response.json()["pk"]).name == "Cy"


def test_relation_is_an_array(api, customers):
    ann, bob = customers
    product = ProductFactory()
    data = {"customer": list(bob.pk), "products": [list(product.pk)]}
    response = api.post("/orders/", data)
    assert response.status_code == 201
    order = Order.objects.get(customer=bob, products=product)
    assert api.get(f"/orders/{order.pk}/").json() == {"id": order.pk, **data}
    api.patch(f"/orders/{order.pk}/", {"customer": str(ann.pk)})
    assert Order.objects.get().customer == ann


def test_list_needs_no_query_for_the_relation(api, db, django_assert_num_queries):
    OrderFactory.create_batch(3)
    # One for the orders, and one for each order's products.
    with django_assert_num_queries(4):
        assert len(api.get("/orders/").json()) == 3


@pytest.mark.parametrize(
    "key",
    [1, "x", [], [1], [1, "a", 2], ["x", "a"], [999, "a"], [[1], "a"], [1, None], {}],
)
def test_bad_relation_is_a_bad_request(api, customers, key):
    response = api.post("/orders/", {"customer": key})
    assert response.status_code == 400
    assert list(response.json()) == ["customer"]


def test_shared_member_needs_validation_in_the_serializer(api, customers):
    ann, bob = customers
    data = {"tenant": ann.tenant_id, "customer": list(ann.pk)}
    assert api.post("/invoices/", data).status_code == 201
    with pytest.raises(ValueError, match="That member is shared"):
        api.post("/invoices/", {**data, "customer": list(bob.pk)})
    assert Invoice.objects.count() == 1
