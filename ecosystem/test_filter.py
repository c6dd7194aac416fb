import pytest
from django_filters.filterset import FilterSet, filterset_factory
from shop.factories import OrderFactory, ProductFactory
from shop.models import Contract, Order


class OrderFilter(FilterSet):
    class Meta:
        model = Order
        fields = {"customer": ["exact", "isnull"], "customer__code": ["exact"]}


@pytest.fixture
def orders(customers):
    return [OrderFactory(customer=customer) for customer in customers]


def test_relation(orders):
    key = str(orders[1].customer_pk)
    assert list(OrderFilter({"customer": key}).qs) == [orders[1]]
    assert f'value="{key}"' in str(OrderFilter().form["customer"])
    assert OrderFilter({"customer__code": "a,b"}).qs.count() == 2
    assert OrderFilter({"customer__isnull": "true"}).qs.count() == 0


def test_with_rest_framework(api, orders):
    product = ProductFactory()
    orders[0].products.add(product)
    for query in [
        {"customer": str(orders[0].customer_pk)},
        {"customer__name": "Ann"},
        {"products": str(product.pk)},
    ]:
        assert [o["id"] for o in api.get("/orders/", query).json()] == [orders[0].pk]


@pytest.mark.parametrize("name", ["customer", "products"])
def test_bad_key(api, orders, name):
    assert api.get("/orders/", {name: "1,2,3"}).status_code == 400


def test_in_splits_the_key(orders):
    filter_set = filterset_factory(Order, fields={"customer": ["in"]})
    assert not filter_set({"customer__in": str(orders[0].customer_pk)}).is_valid()


def test_all_fields_with_a_named_key():
    with pytest.raises(AssertionError, match="unrecognized field type"):
        filterset_factory(Contract, fields="__all__")
