import pytest
import tablib
from import_export.resources import ModelResource, modelresource_factory
from recipes.resources import KeyedModelResource
from shop.factories import InvoiceFactory, OrderFactory
from shop.models import Contract, Customer, Invoice, Order, Product, Review


def make_resource(model, base=KeyedModelResource, **options):
    meta = type("Meta", (), {"model": model, "exclude": ["tags"], **options})
    return type(base)("Resource", (base,), {"Meta": meta})()


def load(resource, text, format="csv"):
    dataset = tablib.Dataset().load(text, format)
    return resource.import_data(dataset, raise_errors=True).totals


@pytest.fixture
def rows(customers, products):
    bob = customers[1]
    OrderFactory(customer=bob).products.set(products)
    InvoiceFactory(tenant=bob.tenant, customer=bob)
    Review.objects.bulk_create([Review(product=products[1]), Review()])
    Contract.objects.create(tenant=bob.tenant, title="Lease")


def test_own_key_needs_only_import_id_fields(customers):
    resource = make_resource(Customer, ModelResource, import_id_fields=["pk"])
    text = resource.export().csv
    customers[0].delete()
    totals = load(resource, text.replace("Bob", "Rob"))
    assert (totals["new"], totals["update"]) == (1, 1)
    assert [c.name for c in Customer.objects.order_by("pk")] == ["Ann", "Rob"]


def test_wrong_cells_without_the_recipe(rows):
    assert modelresource_factory(Review)().export()["product"][0] == 7
    (order,) = make_resource(Order, ModelResource).export().dict
    assert order["customer"] == ""
    assert order["products"].count(",") == 3


@pytest.mark.parametrize("format", ["csv", "json"])
@pytest.mark.parametrize("model", [Contract, Customer, Invoice, Order, Product, Review])
def test_round_trip(rows, model, format):
    resource = make_resource(model)
    text, count = resource.export().export(format), model.objects.count()
    assert load(resource, text, format)["update"] == count
    model.objects.all().delete()
    assert load(resource, text, format)["new"] == count
    assert resource.export().export(format) == text


def test_edited_relations(rows, customers, products):
    resource = make_resource(Order)
    ann, bob = customers
    text = resource.export().csv.replace(str(bob.pk), str(ann.pk))
    load(resource, text.replace(str(products[1].pk), str(products[0].pk)))
    order = Order.objects.get(customer=ann)
    assert order.products.get() == products[0]


def test_empty_key_adds_a_row(products):
    tenant = products[0].tenant
    load(make_resource(Product), f"pk,tenant,id\n,{tenant.pk},")
    assert tenant.product_set.count() == 2
