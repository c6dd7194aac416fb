import pytest


@pytest.fixture
def customers(db):
    """Two with the same code in different tenants."""
    from shop.factories import CustomerFactory

    return [CustomerFactory(code="a,b", name=name) for name in ("Ann", "Bob")]


@pytest.fixture
def api():
    from rest_framework.test import APIClient

    client = APIClient()
    client.default_format = "json"
    return client
