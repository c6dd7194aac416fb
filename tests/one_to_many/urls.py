from django.contrib import admin
from django.urls import path

from .models import Comment, Flag, Label, Post


class OwnerAdmin(admin.ModelAdmin):
    filter_horizontal = ["labels"]


class ItemAdmin(admin.ModelAdmin):
    list_display = ["name", "comment", "post"]
    list_filter = list_select_related = readonly_fields = ["comment", "post"]


site = admin.AdminSite()
site.register([Comment, Post], OwnerAdmin)
site.register([Flag, Label], ItemAdmin)

urlpatterns = [path("admin/", site.urls)]
