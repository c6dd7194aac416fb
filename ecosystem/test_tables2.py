import django_tables2 as tables
from shop.factories import OrderFactory
from shop.models import Order


class OrderTable(tables.Table):
    key = tables.CheckBoxColumn(accessor="customer__pk")
    customer = tables.Column(linkify=("customer-detail", [tables.A("customer__pk")]))

    class Meta:
        model = Order


def test_order_and_render(rf, customers):
    orders = [OrderFactory(customer=customer) for customer in customers]
    table = OrderTable(Order.objects.all(), order_by="-customer")
    assert list(table.data) == orders[::-1]
    html = table.as_html(rf.get("/"))
    assert f'value="{customers[1].pk}"' in html
    assert f'href="/customers/{customers[1].pk}/"' in html
