import pytest
from debug_toolbar.urls import urlpatterns as toolbar_patterns
from shop.models import Customer

from django.http import HttpResponse
from django.urls import include, path


def show_customers(request):
    keys = list(Customer.objects.values_list("pk", flat=True))
    return HttpResponse(f"<body>{Customer.objects.filter(pk__in=keys).count()}</body>")


urlpatterns = [
    path("", show_customers),
    path("debug/", include((toolbar_patterns, "djdt"))),
]


@pytest.mark.urls(__name__)
def test_sql_panel(client, settings, customers):
    settings.MIDDLEWARE = ["debug_toolbar.middleware.DebugToolbarMiddleware"]
    settings.DEBUG_TOOLBAR_CONFIG = {
        "SHOW_TOOLBAR_CALLBACK": lambda request: True,
        "RENDER_PANELS": True,
    }
    page = client.get("/").text
    assert "2 queries" in page
    assert "a,b" in page
