from accounts.models import City, Tenant, User
from shop.fields import MoneyField, PeriodField

from django.db import models
from django.db.models import Q


class Tag(models.Model):
    pk = models.CompositePrimaryKey("kind", "label")
    kind = models.IntegerField()
    label = models.CharField(max_length=20)


class Flag(models.Model):
    pk = models.CompositePrimaryKey("kind", "number")
    kind = models.IntegerField()
    number = models.IntegerField()


class Product(models.Model):
    pk = models.CompositePrimaryKey("tenant", "sku")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    sku = models.CharField(max_length=10)
    price = MoneyField(null=True, condition=Q(amount__gte=0))
    size = models.CompositeField(
        width=models.BigIntegerField(default=0),
        height=models.IntegerField(null=True),
        db_index=True,
    )
    x = models.IntegerField(default=0)
    y = models.IntegerField(default=0)
    shelf = models.constrain(x, y, unique=True, condition=Q(x__gte=0))
    tags = models.ManyToManyField(Tag, composite_pk=True)
    fans = models.ManyToManyField(User, related_name="favorites")
    sellers = models.ManyToManyField(User, through="Seller")
    similar = models.ManyToManyField("self")
    flags = models.OneToManyField(Flag)
    english = models.ReverseOneToOne("Title", "product", lambda: Q(lang="en"))
    approved = models.ReverseForeignKey("Title", "product", Q(is_approved=True))


class Seller(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    product = models.ForeignKey(
        Product, models.CASCADE, enclosed_fields=("tenant", None)
    )
    user = models.ForeignKey(
        User, models.CASCADE, enclosed_fields=("tenant", None), on_update=models.PROTECT
    )


class Title(models.Model):
    pk = models.CompositePrimaryKey("product", "lang")
    product = models.ForeignKey(Product, models.CASCADE, related_name="titles")
    lang = models.CharField(max_length=2)
    text = models.CharField(max_length=20)
    is_approved = models.BooleanField()


class Order(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    buyer = models.ForeignKey(
        User, models.CASCADE, enclosed_fields=("tenant", None), related_name="orders"
    )
    city = models.ForeignKey(City, models.CASCADE)
    contact = models.ForeignKey(
        User,
        models.SET_NULL,
        null=True,
        on_update=models.SET_NULL,
        related_name="contact_orders",
        to_field=("tenant", "email"),
    )
    signer = models.OneToOneField(
        User, models.SET_NULL, null=True, related_name="signed", to_field="full_name"
    )
    start = models.IntegerField(default=0)
    end = models.IntegerField(default=0)
    period = PeriodField(null=True)
    products = models.ManyToManyField(Product, through="Line")

    class Meta:
        indexes = [
            models.Index(fields=["city", "start"]),
            models.Index(fields=["-contact"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["buyer", "start"], name="one_start")
        ]


class Line(models.Model):
    order = models.ForeignKey(Order, models.CASCADE, on_update=models.DB_CASCADE)
    product = models.ForeignKey(Product, models.CASCADE, on_update=models.DB_CASCADE)
    quantity = models.IntegerField()

    class Meta:
        unique_together = [("order", "product")]
