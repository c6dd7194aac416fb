from datetime import date

from django.db import models
from django.db.models import Q
from django.utils.translation import get_language

from .period import PeriodField


def in_language():
    return Q(lang=get_language())


def valid_today():
    today = date.today()
    return Q(start__lte=today) & (Q(end__gt=today) | Q(end=None))


class Text(models.Model):
    lang = models.CharField(max_length=5)
    title = models.CharField(max_length=20)
    approved = models.BooleanField(default=True)

    objects = models.Manager()
    other = models.Manager()

    class Meta:
        abstract = True
        ordering = ["title"]

    def __str__(self):
        return self.title


class Article(models.Model):
    name = models.CharField(max_length=20)
    translation = models.ReverseOneToOne(
        "Translation", "article", condition=lambda: Q(lang=get_language())
    )
    approved = models.ReverseForeignKey("Translation", "article", Q(approved=True))

    class Meta:
        ordering = ["name"]


class Translation(Text):
    article = models.ForeignKey(
        Article, models.CASCADE, null=True, related_name="translations"
    )


class Translated(models.Model):
    translation = models.ReverseOneToOne("PageTranslation", "article", in_language)
    approved = models.ReverseForeignKey("PageTranslation", "article", Q(approved=True))

    class Meta:
        abstract = True


class Page(Translated):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.IntegerField()
    name = models.CharField(max_length=20)

    class Meta:
        ordering = ["name"]


class PageTranslation(Text):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.AutoField()
    article = models.ForeignKey(
        Page,
        models.CASCADE,
        null=True,
        enclosed_fields=("tenant", None),
        related_name="translations",
    )


class Currency(models.Model):
    code = models.CharField(max_length=3)


class Product(models.Model):
    price = models.ReverseOneToOne("Price", "product", valid_today)
    every_price = models.ReverseForeignKey("Price", "product")
    euro_prices = models.ReverseForeignKey("Price", "product", Q(currency__code="EUR"))
    no_price = models.ReverseOneToOne("Price", "product", Q(amount__in=[]))
    offer = models.ReverseOneToOne("Offer", "product", Q(amount__gt=0, is_open=True))
    offers = models.ReverseForeignKey("Offer", "product")
    latest_price = models.ReverseOneToOne(
        "Price",
        "product",
        lambda: ~Q(
            models.Exists(
                Price.objects.filter(
                    product=models.OuterRef("product"),
                    start__gt=models.OuterRef("start"),
                )
            )
        ),
    )


class Book(Product):
    cheap_prices = models.ReverseForeignKey("Price", "product", Q(amount__lt=10))


class ProxyProduct(Product):
    first_price = models.ReverseOneToOne("Price", "product", Q(start__year=2000))

    class Meta:
        proxy = True
        ordering = ["first_price__amount", "first_price"]


class Price(models.Model):
    product = models.ForeignKey(Product, models.CASCADE, related_name="prices")
    currency = models.ForeignKey(Currency, models.CASCADE, null=True)
    amount = models.IntegerField()
    start = models.DateField()
    end = models.DateField(null=True)

    class Meta:
        ordering = ["start"]


class Offer(Price):
    is_open = models.BooleanField(default=True)


class Category(models.Model):
    parent = models.ForeignKey("self", models.CASCADE, null=True)
    twin = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    only_children = models.ReverseForeignKey("self", "parent", Q(twin=None))
    nephews = models.ReverseForeignKey("self", "parent", Q(twin__parent=None))


class Booking(models.Model):
    start = models.DateField()
    end = models.DateField()
    period = PeriodField("start", "end")
