from django.apps import apps
from django.db import connection

from .models import Operator, Seat, Station, Ticket, Train, Wagon


def keys(model):
    return sorted(model.objects.values_list("pk", flat=True))


def snapshot():
    found = apps.get_app_config("key_updates").get_models(include_auto_created=True)
    return {
        model: set(model.objects.values_list())
        for model in found
        if model._meta.can_migrate(connection)
    }


def create_train(operator="db", number=1):
    """Return a train with a row at every level below it."""
    operator, _ = Operator.objects.get_or_create(code=operator)
    train = Train.objects.create(operator=operator, number=number, name=f"t{number}")
    train.stops.add(Station.objects.create(name="Ulm"))
    wagon = Wagon.objects.create(train=train, position=1)
    seat = Seat.objects.create(wagon=wagon, label="a,1")
    Ticket.objects.create(train=train, seat=seat, return_seat=seat)
    Ticket.objects.create(train=train)
    train.notes.create()
    seat.notes.create()
    return train
