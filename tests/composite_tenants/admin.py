from django.contrib import admin

from . import models

site = admin.AdminSite(name="tenants")


class LineInline(admin.TabularInline):
    model = models.Line
    extra = 1


@admin.register(models.Order, site=site)
class OrderAdmin(admin.ModelAdmin):
    inlines = [LineInline]
    filter_horizontal = ["watchers"]


@admin.register(models.Invoice, site=site)
class InvoiceAdmin(admin.ModelAdmin):
    list_display = ["id", "customer"]
    list_editable = ["customer"]
    readonly_fields = ["tenant"]


@admin.register(models.Visit, site=site)
class VisitAdmin(admin.ModelAdmin):
    exclude = ["tenant"]

    def save_model(self, request, obj, form, change):
        obj.tenant = models.current_tenant()
        super().save_model(request, obj, form, change)


class SpellingInline(admin.TabularInline):
    model = models.Spelling
    extra = 1


@admin.register(models.Word, site=site)
class WordAdmin(admin.ModelAdmin):
    inlines = [SpellingInline]


@admin.register(models.Reading, site=site)
class ReadingAdmin(admin.ModelAdmin):
    search_fields = ["pk__exact"]
    list_display = ["number", "text"]


@admin.register(models.Remark, site=site)
class RemarkAdmin(admin.ModelAdmin):
    autocomplete_fields = ["reading"]
    list_filter = ["reading"]
    raw_id_fields = ["readings", "place"]
    search_fields = ["reading__exact"]


site.register([models.Blob, models.Pet])
