import pytest
from shop.factories import OrderFactory
from shop.models import Customer, Order
from unfold.admin import ModelAdmin, TabularInline
from unfold.sites import UnfoldAdminSite

from django.contrib.admin.utils import quote
from django.urls import path, reverse


class OrderInline(TabularInline):
    model = Order
    fields = ["products"]


site = UnfoldAdminSite(name="unfold")
site.register(Customer, ModelAdmin, exclude=["tags"], inlines=[OrderInline])
site.register(Order, ModelAdmin, fields=["customer"], list_filter=["customer"])
urlpatterns = [path("", site.urls)]
pytestmark = pytest.mark.urls(__name__)


def test_list_and_change_form(admin_client, customers):
    OrderFactory(customer=customers[1])
    url = reverse("unfold:shop_customer_change", args=[quote(customers[1].pk)])
    assert url in admin_client.get("/shop/customer/").text
    assert 'value="Bob"' in admin_client.get(url).text


def test_relation(admin_client, customers):
    data = {"customer": str(customers[1].pk)}
    assert admin_client.post("/shop/order/add/", data).status_code == 302
    assert admin_client.get("/shop/order/").status_code == 200
    assert Order.objects.get().customer == customers[1]
