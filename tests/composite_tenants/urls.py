from django.urls import path
from django.views.generic import DetailView

from .admin import site
from .models import Reading

urlpatterns = [
    path("admin/", site.urls),
    path(
        "readings/<path:pk>/",
        DetailView.as_view(model=Reading, template_name="admin/base.html"),
    ),
]
