from django.core.exceptions import ValidationError
from django.db import models


def validate_distinct(value):
    if value[0] == value[1]:
        raise ValidationError("The members must differ.")


class Person(models.Model):
    first = models.CharField(max_length=47)
    last = models.CharField(max_length=47)
    full_name = models.CompositeField(first, last, primary_key=True)
    x = models.IntegerField(null=True, blank=True)
    y = models.IntegerField(null=True, blank=True)
    point = models.CompositeField("x", "y", unique=True, validators=[validate_distinct])


class Box(models.Model):
    width = models.IntegerField()
    height = models.IntegerField()
    size = models.CompositeField(width, height, db_index=True)
    left = models.IntegerField(default=0)
    top = models.IntegerField(default=0)
    corner = models.CompositeField(left, top)
    label = models.CharField(max_length=10, blank=True)

    class Meta:
        ordering = ["-size"]
        unique_together = [("size", "label")]
        indexes = [models.Index(fields=["-corner", "label"])]
        constraints = [
            models.UniqueConstraint(fields=["corner", "width"], name="box_unique"),
            models.CheckConstraint(condition=models.Q(size__gt=(0, 0)), name="box_gt"),
        ]


class Sample(models.Model):
    pk = models.CompositePrimaryKey("text", "number", "amount", "time", "uuid")
    text = models.CharField(max_length=20)
    number = models.BigIntegerField()
    amount = models.DecimalField(max_digits=9, decimal_places=3)
    time = models.DateTimeField()
    uuid = models.UUIDField()
