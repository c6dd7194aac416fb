from dataclasses import dataclass
from decimal import Decimal

from django.db import models


@dataclass(frozen=True)
class Money:
    amount: Decimal
    currency: str

    def __str__(self):
        return f"{self.amount} {self.currency}"


class MoneyField(models.CompositeField):
    currency = models.CharField(max_length=3)
    amount = models.DecimalField(max_digits=12, decimal_places=2)

    def value_from_dict(self, values):
        return Money(**values)

    def value_to_dict(self, money):
        return {"currency": money.currency, "amount": money.amount}


class ConfigurableMoneyField(MoneyField):
    def __init__(self, max_digits=12, **kwargs):
        super().__init__(**kwargs)
        self.get_subfield("amount").max_digits = max_digits
        for name in ("amount", "currency"):
            self.get_subfield(name).null = self.null


class SpanField(models.CompositeField):
    """Stores None as (0, 0)."""

    low = models.IntegerField(default=0)
    high = models.IntegerField(default=0)

    def value_from_dict(self, values):
        return range(values["low"], values["high"])

    def value_to_dict(self, span):
        span = span or range(0)
        return {"low": span.start, "high": span.stop}


def one_euro():
    return Money(Decimal(1), "EUR")
