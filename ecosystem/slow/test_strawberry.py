import recipes.strawberry_keys  # noqa: F401
import strawberry
import strawberry_django
from shop.models import Product, Review
from strawberry_django.optimizer import DjangoOptimizerExtension


@strawberry_django.type(Product, fields="__all__")
class ProductType:
    review_set: list["ReviewType"]


@strawberry_django.type(Review, fields="__all__")
class ReviewType:
    product: ProductType | None


@strawberry.type
class Query:
    product: ProductType = strawberry_django.field()
    reviews: list[ReviewType] = strawberry_django.field()


def execute(query):
    schema = strawberry.Schema(Query, extensions=[DjangoOptimizerExtension])
    result = schema.execute_sync(query)
    assert result.errors is None
    return result.data


def test_relation_is_joined(products, django_assert_num_queries):
    Review.objects.bulk_create(Review(product=product) for product in products)
    with django_assert_num_queries(1):
        reviews = execute("{reviews {product {pk}}}")["reviews"]
    assert [r["product"]["pk"] for r in reviews] == [str(p.pk) for p in products]


def test_lookup_by_key(products):
    review = Review.objects.create(product=products[1])
    found = execute('{product(pk: "%s") {reviewSet {id}}}' % str(products[1].pk))
    assert found["product"]["reviewSet"] == [{"id": str(review.pk)}]
