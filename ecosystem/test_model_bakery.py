import pytest
from model_bakery import baker
from recipes.bakery import make_invoice
from shop.models import Invoice, Order, Product


def test_relations(db):
    products = baker.make(Product, _quantity=2)
    order = baker.make(Order, customer__name="Ann", products=products)
    assert Order.objects.get(customer__name="Ann") == order
    assert order.products.count() == 2


def test_shared_member(db):
    with pytest.raises(ValueError, match="That member is shared"):
        baker.make(Invoice)
    invoice = make_invoice(customer__code="x")
    assert Invoice.objects.get().customer_pk == (invoice.tenant_id, "x")
