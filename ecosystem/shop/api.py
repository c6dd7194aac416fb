from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import routers, serializers, viewsets

from .models import Customer, Invoice, Order


def make_view_set(model_class, names, filters=()):
    class Serializer(serializers.ModelSerializer):
        class Meta:
            model = model_class
            fields = names

    class ViewSet(viewsets.ModelViewSet):
        queryset = model_class.objects.order_by("pk")
        serializer_class = Serializer
        filter_backends = [DjangoFilterBackend]
        filterset_fields = filters

    return ViewSet


router = routers.SimpleRouter()
router.register("customers", make_view_set(Customer, ["pk", "tenant", "code", "name"]))
router.register(
    "orders",
    make_view_set(
        Order,
        ["id", "customer", "products"],
        {"customer": ["exact"], "customer__name": ["exact"], "products": ["exact"]},
    ),
)
router.register("invoices", make_view_set(Invoice, ["id", "tenant", "customer"]))
urlpatterns = router.urls
