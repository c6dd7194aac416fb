from django.contrib import admin
from django.contrib.contenttypes.admin import GenericTabularInline

from .models import (
    Author,
    Award,
    Editor,
    Note,
    PlainPost,
    Post,
    Profile,
    Quote,
    Sample,
    Tenant,
)

site = admin.AdminSite(name="admin")
site.register([Editor, Tenant])


class AwardInline(admin.TabularInline):
    model = Award
    extra = 1
    show_change_link = True


class NoteInline(GenericTabularInline):
    model = Note
    extra = 1


@admin.register(Author, site=site)
class AuthorAdmin(admin.ModelAdmin):
    actions = ["shout"]
    inlines = [AwardInline, NoteInline]
    list_display = ["pk", "name"]
    list_editable = ["name"]
    save_as = True
    search_fields = ["name", "pk", "pk__exact"]

    def get_queryset(self, request):
        return super().get_queryset(request).exclude(name="Hidden")

    def has_change_permission(self, request, obj=None):
        return obj is None or obj.name != "Locked"

    def shout(self, request, queryset):
        for author in queryset:
            author.name = author.name.upper()
            author.save()


@admin.register(Award, site=site)
class AwardAdmin(admin.ModelAdmin):
    fields = ["pk", "title"]
    search_fields = ["pk"]


@admin.register(Profile, site=site)
class ProfileAdmin(admin.ModelAdmin):
    list_display = ["author", "bio"]
    list_editable = ["bio"]
    ordering = ["pk"]
    search_fields = ["bio"]


@admin.register(Post, PlainPost, site=site)
class PostAdmin(admin.ModelAdmin):
    filter_horizontal = ["readers"]
    list_display = ["title", "pk", "author"]
    list_filter = ["author", "readers"]
    list_select_related = ["author"]
    readonly_fields = ["pk"]
    save_as = True


@admin.register(Quote, site=site)
class QuoteAdmin(admin.ModelAdmin):
    autocomplete_fields = ["auto", "many_auto", "profile"]
    list_filter = ["by_name", ("raw", admin.RelatedOnlyFieldListFilter)]
    raw_id_fields = ["raw", "many_raw"]


@admin.register(Sample, site=site)
class SampleAdmin(admin.ModelAdmin):
    list_display = ["key", "label"]
    list_filter = ["key"]
    readonly_fields = ["key"]
