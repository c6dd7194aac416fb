from django.contrib import admin
from django.urls import path

from .models import Article, Page, PageTranslation, Translation


class TranslatedAdmin(admin.ModelAdmin):
    list_display = ["name", "translation", "translation__title"]
    list_filter = ["approved", "approved__lang", "translation__title"]
    list_select_related = readonly_fields = ["translation"]
    search_fields = ["translation__title"]


site = admin.AdminSite()
site.register([Article, Page], TranslatedAdmin)
site.register([Translation, PageTranslation])

urlpatterns = [path("admin/", site.urls)]
