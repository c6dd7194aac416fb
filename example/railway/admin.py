from django.contrib import admin

from .models import Passenger, Ticket, Train, Wagon


class WagonInline(admin.TabularInline):
    model = Wagon
    extra = 1
    show_change_link = True


@admin.register(Train)
class TrainAdmin(admin.ModelAdmin):
    inlines = [WagonInline]
    list_display = ["pk", "route"]
    list_filter = ["operator"]


@admin.register(Passenger)
class PassengerAdmin(admin.ModelAdmin):
    list_display = ["pk", "name"]
    ordering = ["name"]
    search_fields = ["name"]


@admin.register(Ticket)
class TicketAdmin(admin.ModelAdmin):
    autocomplete_fields = ["passenger"]
    list_display = ["id", "passenger", "wagon", "seat", "price"]
    list_filter = ["wagon__train"]
    list_select_related = ["passenger", "wagon"]
