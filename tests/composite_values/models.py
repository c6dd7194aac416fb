from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from .fields import ConfigurableMoneyField, Money, MoneyField, SpanField, one_euro


def validate_price(money):
    if money.currency == "JPY" and money.amount % 1:
        raise ValidationError("A yen has no fractions.")


class Priced(models.Model):
    price = MoneyField(validators=[validate_price], condition=Q(amount__gte=0))

    class Meta:
        abstract = True


class Item(Priced):
    code = models.CharField(max_length=5, unique=True)
    discount = ConfigurableMoneyField(max_digits=4, null=True, blank=True)

    class Meta:
        ordering = ["price__amount", "code"]


class Gift(Item):
    wrapping = ConfigurableMoneyField(max_digits=6, default=one_euro)


class Service(Priced):
    fee = MoneyField(default=Money(2, "USD"))
    hours = SpanField(null=True, condition=Q(low__lte=F("high")))


class Unit(models.Model):
    name = models.CharField(max_length=5)


class Parcel(models.Model):
    item = models.ForeignKey(Item, models.CASCADE, null=True)
    weight = models.CompositeField(
        unit=models.ForeignKey(Unit, models.CASCADE), value=models.IntegerField()
    )


class Spot(models.Model):
    x = models.IntegerField()
    y = models.IntegerField()
    z = models.IntegerField(default=0)
    point = models.constrain(x, y, unique=True)
    height = models.constrain("y", "z", value_is_tuple=True, condition=Q(z__lte=F("y")))
