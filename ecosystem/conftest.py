import pytest


@pytest.fixture
def customers(db):
    """Two with the same code in different tenants."""
    from shop.factories import CustomerFactory

    return [CustomerFactory(code="a,b", name=name) for name in ("Ann", "Bob")]


@pytest.fixture
def products(customers):
    """Two with the same id, in the customers' tenants."""
    from shop.factories import ProductFactory

    return [ProductFactory(tenant=customer.tenant, id=7) for customer in customers]


@pytest.fixture
def api():
    from rest_framework.test import APIClient

    client = APIClient()
    client.default_format = "json"
    return client
