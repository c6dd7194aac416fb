from django.db import models


class Tag(models.Model):
    pk = models.CompositePrimaryKey("kind", "label")
    kind = models.IntegerField()
    label = models.CharField(max_length=20)


class Product(models.Model):
    pk = models.CompositePrimaryKey("tenant", "sku")
    tenant = models.ForeignKey("accounts.Tenant", models.CASCADE)
    sku = models.CharField(max_length=10)
    size = models.CompositeField(
        width=models.IntegerField(default=0), depth=models.IntegerField(default=1)
    )
    tags = models.ManyToManyField(Tag, composite_pk=True)
    fans = models.ManyToManyField("accounts.User", related_name="favorites")


class Order(models.Model):
    tenant = models.ForeignKey("accounts.Tenant", models.CASCADE)
    buyer = models.ForeignKey("accounts.User", models.CASCADE, related_name="orders")
    town = models.ForeignKey("accounts.City", models.CASCADE)
    coupon = models.ForeignKey(Tag, models.SET_NULL, null=True)
