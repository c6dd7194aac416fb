from django.contrib import admin
from django.urls import include, path

from . import api

urlpatterns = [
    path("admin/", admin.site.urls),
    path("keyed/", include((api.keyed_router.urls, "keyed"))),
    *api.router.urls,
]
