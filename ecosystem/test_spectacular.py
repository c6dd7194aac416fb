import pytest
from drf_spectacular.generators import SchemaGenerator
from shop import api as views
from shop.factories import OrderFactory


@pytest.mark.parametrize(
    "router, prefix, sent",
    [(views.router, "", list), (views.keyed_router, "/keyed", str)],
)
def test_schema_is_right_only_with_the_recipe(api, db, router, prefix, sent):
    schema = SchemaGenerator(patterns=router.urls).get_schema(public=True)
    described = schema["components"]["schemas"]["Order"]["properties"]
    assert described["customer"]["type"] == "string"
    assert described["products"]["items"]["type"] == "string"
    order = api.get(f"{prefix}/orders/{OrderFactory().pk}/").json()
    assert isinstance(order["customer"], sent)
