import graphene
import recipes.graphene_keys  # noqa: F401
from graphene_django import DjangoListField, DjangoObjectType
from shop.models import Contract, Product, Review


class ContractType(DjangoObjectType):
    class Meta:
        model = Contract
        fields = "__all__"


class ProductType(DjangoObjectType):
    class Meta:
        model = Product
        exclude = ["tags"]
        interfaces = [graphene.relay.Node]


class ReviewType(DjangoObjectType):
    class Meta:
        model = Review
        fields = "__all__"


class Query(graphene.ObjectType):
    contracts = DjangoListField(ContractType)
    reviews = DjangoListField(ReviewType)
    node = graphene.relay.Node.Field()


def execute(query):
    result = graphene.Schema(Query).execute(query)
    assert result.errors is None
    return result.data


def test_own_key(products):
    contract = Contract.objects.create(tenant=products[0].tenant)
    assert execute("{contracts {key}}") == {"contracts": [{"key": str(contract.pk)}]}


def test_relation_and_node(products):
    Review.objects.create(product=products[1])
    product = execute("{reviews {product {id pk}}}")["reviews"][0]["product"]
    assert product["pk"] == str(products[1].pk)
    found = execute('{node(id: "%s") {... on ProductType {pk}}}' % product["id"])
    assert found["node"]["pk"] == product["pk"]
