"""
A railway with several operators, each numbering its own trains and passengers.
"""

from django.db import models

from .fields import MoneyField


class Operator(models.Model):
    code = models.CharField(max_length=3, primary_key=True)
    name = models.CharField(max_length=40)

    def __str__(self) -> str:
        return str(self.name)


class Train(models.Model):
    pk = models.CompositePrimaryKey("operator", "no")
    operator = models.ForeignKey(Operator, models.CASCADE)
    no = models.PositiveIntegerField()
    route = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"{self.operator_id} {self.no}"


class Wagon(models.Model):
    # A key inside a key: (train_operator_id, train_no, no).
    pk = models.CompositePrimaryKey("train", "no")
    train = models.ForeignKey(Train, models.CASCADE)
    no = models.PositiveIntegerField()
    first_class = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.train_operator_id} {self.train_no}, wagon {self.no}"


class Passenger(models.Model):
    pk = models.CompositePrimaryKey("operator", "id")
    operator = models.ForeignKey(Operator, models.CASCADE)
    id = models.BigAutoField()
    name = models.CharField(max_length=40)

    def __str__(self) -> str:
        return str(self.name)


class Ticket(models.Model):
    # Both relations share operator_id, so a ticket cannot mix two operators.
    operator = models.ForeignKey(Operator, models.CASCADE)
    passenger = models.ForeignKey(
        Passenger,
        models.SET_NULL,
        null=True,
        blank=True,
        enclosed_fields=("operator", None),
    )
    wagon = models.ForeignKey(
        Wagon, models.CASCADE, enclosed_fields=("operator", None, None)
    )
    seat = models.PositiveIntegerField()
    price = MoneyField(condition=models.Q(amount__gte=0))
