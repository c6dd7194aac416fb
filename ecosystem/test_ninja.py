from ninja import ModelSchema
from recipes.ninja_keys import Key
from shop.factories import OrderFactory
from shop.models import Contract, Customer, Order, Review


class CustomerSchema(ModelSchema):
    class Meta:
        model = Customer
        exclude = ["tags"]


class OrderSchema(ModelSchema):
    products: list[Key]

    class Meta:
        model = Order
        fields = ["customer"]


class ReviewSchema(ModelSchema):
    class Meta:
        model = Review
        fields = "__all__"


class ContractSchema(ModelSchema):
    class Meta:
        model = Contract
        fields = "__all__"


def test_own_key(customers):
    assert CustomerSchema.from_orm(customers[0]).pk == str(customers[0].pk)
    contract = Contract.objects.create(tenant=customers[0].tenant, title="Lease")
    assert ContractSchema.from_orm(contract).key == str(contract.pk)


def test_relations(customers, products):
    order = OrderFactory(customer=customers[1])
    order.products.add(products[1])
    assert OrderSchema.from_orm(order).model_dump() == {
        "customer": str(customers[1].pk),
        "products": [str(products[1].pk)],
    }
    assert ReviewSchema.from_orm(Review()).product is None
    described = OrderSchema.model_json_schema()["properties"]
    assert described["customer_pk"]["type"] == "string"
    assert described["products"]["items"]["type"] == "string"


def test_input(products):
    data = ReviewSchema.model_validate({"product_pk": str(products[1].pk)})
    review = Review.objects.create(**data.model_dump(by_alias=True, exclude_unset=True))
    assert review.product == products[1]
