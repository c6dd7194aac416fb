from django.http import HttpResponse
from django.urls import include, path

from .admin import site

urlpatterns = [
    path("admin/doc/", include("django.contrib.admindocs.urls")),
    path("admin/", site.urls),
    path("authors/<path:pk>/", lambda request, pk: HttpResponse(pk), name="author"),
]
