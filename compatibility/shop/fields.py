from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import models


@dataclass(frozen=True)
class Money:
    currency: str
    amount: Decimal


class MoneyField(models.CompositeField):
    currency = models.CharField(max_length=3, null=True)
    amount = models.DecimalField(max_digits=12, decimal_places=2, null=True)

    def value_from_dict(self, values: dict[str, Any]) -> Money:
        return Money(**values)

    def value_to_dict(self, money: Money | None) -> dict[str, Any]:
        if money is None:
            return {"currency": None, "amount": None}
        return {"currency": money.currency, "amount": money.amount}


class PeriodField(models.VirtualField):
    @property
    def fields(self) -> tuple[models.Field, ...]:
        return self.model._meta.get_field("start"), self.model._meta.get_field("end")
