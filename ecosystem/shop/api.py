from django_filters.rest_framework import DjangoFilterBackend
from recipes.serializers import KeyedModelSerializer
from rest_framework import routers, serializers, viewsets

from .models import Customer, Invoice, Order


def make_view_set(base, model_class, names, filters=()):
    meta = type("Meta", (), {"model": model_class, "fields": names})

    class ViewSet(viewsets.ModelViewSet):
        queryset = model_class.objects.order_by("pk")
        serializer_class = type(model_class.__name__, (base,), {"Meta": meta})
        filter_backends = [DjangoFilterBackend]
        filterset_fields = filters

    return ViewSet


def make_router(base):
    router = routers.SimpleRouter()
    filters = ["customer", "customer__name", "products"]
    for prefix, *arguments in [
        ("customers", Customer, ["pk", "tenant", "code", "name"]),
        ("orders", Order, ["id", "customer", "products"], filters),
        # The relation comes before the member that it shares.
        ("invoices", Invoice, ["id", "customer", "tenant"]),
    ]:
        router.register(prefix, make_view_set(base, *arguments))
    return router


router = make_router(serializers.ModelSerializer)
keyed_router = make_router(KeyedModelSerializer)
