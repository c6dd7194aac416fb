import random
from decimal import Decimal
from typing import Any

from django.core.management import BaseCommand
from django.db import transaction
from railway.fields import Money
from railway.models import Operator, Passenger, Ticket, Train, Wagon

OPERATORS = {"EAS": "Eastern Lines", "WES": "Western Lines"}
STATIONS = ["Airport", "Harbour", "Lakeside", "Old Town", "Summit"]


class Command(BaseCommand):
    help = "Fills the database with generated trains, passengers and tickets."

    @transaction.atomic
    def handle(self, **options: Any) -> None:
        rng = random.Random(0)
        for code, name in OPERATORS.items():
            operator = Operator.objects.create(code=code, name=name)
            trains = Train.objects.bulk_create(
                Train(
                    operator=operator, no=no, route=" to ".join(rng.sample(STATIONS, 2))
                )
                for no in (101, 102, 103)
            )
            wagons = Wagon.objects.bulk_create(
                Wagon(train=train, no=no, first_class=no == 1)
                for train in trains
                for no in (1, 2, 3)
            )
            passengers = Passenger.objects.bulk_create(
                Passenger(operator=operator, name=f"Passenger {code}-{n}")
                for n in range(1, 9)
            )
            Ticket.objects.bulk_create(
                Ticket(
                    passenger=rng.choice(passengers),
                    wagon=rng.choice(wagons),
                    seat=seat,
                    price=Money(Decimal(rng.randrange(500, 9000)) / 100, "EUR"),
                )
                for seat in range(1, 21)
            )
