import pytest
from auditlog.models import LogEntry
from auditlog.registry import auditlog
from shop.factories import OrderFactory
from shop.models import Customer, Order


@pytest.fixture(autouse=True)
def registered():
    for model in (Customer, Order):
        auditlog.register(model)
    yield
    for model in (Customer, Order):
        auditlog.unregister(model)


def test_own_key(customers):
    ann, bob = customers
    bob.name = "Rob"
    bob.save()
    assert LogEntry.objects.get_for_object(ann).count() == 1
    entry = LogEntry.objects.get_for_object(bob).latest()
    assert entry.changes == {"name": ["Bob", "Rob"]}


def test_relation(customers):
    ann, bob = customers
    order = OrderFactory(customer=ann)
    order.customer = bob
    order.save()
    entry = LogEntry.objects.get_for_object(order).latest()
    assert entry.changes["customer"] == [str(ann.pk), str(bob.pk)]
