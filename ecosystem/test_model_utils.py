import pytest
from shop.models import Shipment


def test_tracker(customers):
    ann, bob = customers
    shipment = Shipment.objects.create(customer=ann)
    shipment.customer = bob
    assert shipment.tracker.changed()["customer_pk"] == ann.pk
    shipment.save()
    assert shipment.tracker.changed() == {}


def test_tracker_cannot_defer_the_relation(customers):
    Shipment.objects.create(customer=customers[0])
    with pytest.raises(AttributeError, match="saved_data"):
        Shipment.objects.defer("customer").get()
