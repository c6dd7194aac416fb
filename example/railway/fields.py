from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import models


@dataclass(frozen=True)
class Money:
    amount: Decimal
    currency: str

    def __str__(self) -> str:
        return f"{self.amount} {self.currency}"


class MoneyField(models.CompositeField):
    currency = models.CharField(max_length=3)
    amount = models.DecimalField(max_digits=12, decimal_places=2)

    def value_from_dict(self, values: dict[str, Any]) -> Money:
        return Money(**values)

    def value_to_dict(self, money: Money) -> dict[str, Any]:
        return {"currency": money.currency, "amount": money.amount}
