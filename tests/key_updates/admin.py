from django.contrib import admin
from django.contrib.contenttypes.admin import GenericTabularInline

from . import models

site = admin.AdminSite(name="admin")


class WagonInline(admin.TabularInline):
    model = models.Wagon
    extra = 1


class NoteInline(GenericTabularInline):
    model = models.Note
    extra = 0


site.register(models.Train, inlines=[WagonInline, NoteInline])
site.register(
    models.Operator,
    list_display=["__str__", "code", "name"],
    list_editable=["code", "name"],
)
site.register([models.Bakery, models.Country, models.Member])


class HolderInline(admin.TabularInline):
    model = models.Holder
    fk_name = "protected"
    fields = ["by_alias"]
    extra = 1


site.register(
    models.Licence,
    inlines=[HolderInline],
    list_display=["__str__", "serial"],
    list_editable=["serial"],
    ordering=["pk"],
)
