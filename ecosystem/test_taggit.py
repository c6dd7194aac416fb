from shop.factories import OrderFactory, ProductFactory
from shop.models import Customer, Order


def test_integer_key(customers, django_assert_num_queries):
    tagged, plain = (OrderFactory(customer=customer) for customer in customers)
    tagged.tags.add("red")
    assert Order.objects.get(tags__name="red") == tagged
    assert Order.objects.exclude(tags__name="red").get() == plain
    assert Customer.objects.get(order__tags__name="red") == customers[0]
    with django_assert_num_queries(2):
        orders = Order.objects.prefetch_related("tags").order_by("pk")
        assert [len(order.tags.all()) for order in orders] == [1, 0]
    tagged.delete()
    assert Order.tags.through.objects.count() == 0


def test_composite_key_with_a_foreign_key(customers):
    ann, bob = customers
    ann.tags.add("red", "blue")
    ann.tags.remove("blue")
    assert (list(ann.tags.names()), list(bob.tags.names())) == (["red"], [])
    assert Customer.objects.get(tags__name="red") == ann
    assert Customer.objects.exclude(tags__name="red").get() == bob
    ann.delete()
    assert Customer.tags.through.objects.count() == 0


def test_composite_key_prefetch(customers):
    customers[0].tags.add("red")
    found = Customer.objects.prefetch_related("tags").order_by("name")
    assert [len(customer.tags.all()) for customer in found] == [1, 0]


def test_composite_key_with_a_text_object_id(db):
    tagged, plain = ProductFactory.create_batch(2)
    tagged.tags.add("red")
    assert (list(tagged.tags.names()), list(plain.tags.names())) == (["red"], [])
    assert type(tagged).objects.get(tags__name="red") == tagged


def test_text_object_id_prefetches_nothing(db):
    product = ProductFactory()
    product.tags.add("red")
    assert not type(product).objects.prefetch_related("tags").get().tags.all()
