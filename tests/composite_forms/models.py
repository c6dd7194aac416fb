from django.core.exceptions import ValidationError
from django.db import models


def validate_ascending(value):
    if value[0] > value[1]:
        raise ValidationError("The range is backwards.")


class Tenant(models.Model):
    name = models.CharField(max_length=20, blank=True)


class User(models.Model):
    pk = models.CompositePrimaryKey("tenant", "number")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    number = models.IntegerField()
    name = models.CharField(max_length=20, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self):
        return self.name


class Staff(User):
    level = models.IntegerField(default=0)


class Profile(models.Model):
    user = models.OneToOneField(User, models.CASCADE, primary_key=True)
    bio = models.CharField(max_length=20)


class Badge(models.Model):
    pk = models.CompositePrimaryKey("owner", "kind")
    owner = models.ForeignKey(User, models.CASCADE)
    kind = models.CharField(max_length=20)
    note = models.CharField(max_length=20, blank=True)


class Post(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    author = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, enclosed_fields=("tenant", None)
    )
    title = models.CharField(max_length=20)
    readers = models.ManyToManyField(User, blank=True, related_name="read")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["author", "title"], name="one_title")
        ]


class Order(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()


class Line(models.Model):
    """Shaped like inspectdb's output: every column has a field."""

    pk = models.CompositePrimaryKey("tenant_no", "order_no", "position")
    tenant_no = models.BigIntegerField()
    order_no = models.BigIntegerField()
    position = models.IntegerField()
    packer_no = models.IntegerField(null=True, blank=True)
    order = models.ForeignKey(
        Order, models.CASCADE, enclosed_fields=("tenant_no", "order_no")
    )
    packer = models.ForeignKey(
        User,
        models.SET_NULL,
        null=True,
        blank=True,
        enclosed_fields=("tenant_no", "packer_no"),
    )


class Reading(models.Model):
    sensor = models.CharField(max_length=20)
    time = models.DateTimeField()
    key = models.CompositeField(sensor, time, primary_key=True)
    low = models.IntegerField()
    high = models.IntegerField()
    span = models.CompositeField(
        low, high, unique=True, validators=[validate_ascending]
    )
