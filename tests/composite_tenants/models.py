from django.db import models
from django.db.models.functions import Lower


def current_tenant():
    return 1


def customer_relation(**kwargs):
    kwargs.setdefault("enclosed_fields", ("tenant", None))
    return models.ForeignKey("Customer", models.CASCADE, related_name="+", **kwargs)


class Customer(models.Model):
    pk = models.CompositePrimaryKey("tenant", "code")
    tenant = models.IntegerField()
    code = models.IntegerField()
    name = models.CharField(max_length=20)

    class Meta:
        ordering = ["name"]

    def __str__(self):
        return self.name


class Order(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField(default=current_tenant, editable=False)
    id = models.AutoField(primary_key=False)
    customer = customer_relation()
    watchers = models.ManyToManyField(
        Customer, shared_members=("tenant",), blank=True, related_name="+"
    )


class RushOrder(Order):
    couriers = models.ManyToManyField(
        Customer, shared_members=("tenant",), blank=True, related_name="+"
    )


class Product(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField(default=current_tenant, editable=False)
    id = models.AutoField(primary_key=False)
    name = models.CharField(max_length=20)
    code = models.IntegerField()

    class Meta:
        unique_together = [("tenant", "code")]
        constraints = [
            models.UniqueConstraint(fields=["tenant", "name"], name="product_name")
        ]


class Line(models.Model):
    tenant = models.IntegerField()
    order = models.ForeignKey(Order, models.CASCADE, enclosed_fields=("tenant", None))
    customer = customer_relation()


class Invoice(models.Model):
    tenant = models.IntegerField(null=True)
    customer = customer_relation(null=True, blank=True)


class Receipt(models.Model):
    tenant = models.IntegerField(editable=False)
    customer = customer_relation()


class Visit(models.Model):
    pk = models.CompositePrimaryKey("tenant", "number")
    tenant = models.IntegerField()
    number = models.IntegerField()
    customer = customer_relation()


class Address(models.Model):
    pk = models.CompositePrimaryKey("tenant", "code", "line")
    tenant = models.IntegerField()
    code = models.IntegerField()
    line = models.IntegerField()
    customer = customer_relation(enclosed_fields=("tenant", "code"))


class Pet(models.Model):
    pk = models.CompositePrimaryKey("kind", "number")
    kind = models.CharField(max_length=3)
    number = models.IntegerField()


class Kennel(models.Model):
    kind = models.GeneratedField(
        expression=models.Value("dog"),
        output_field=models.CharField(max_length=3),
        db_persist=True,
    )
    pet = models.ForeignKey(
        Pet, models.DO_NOTHING, enclosed_fields=("kind", None), db_constraint=False
    )

    class Meta:
        required_db_features = {"supports_stored_generated_columns"}


class Basket(models.Model):
    label = models.CharField(max_length=3)
    kind = models.GeneratedField(
        expression=Lower("label"),
        output_field=models.CharField(max_length=3),
        db_persist=True,
    )
    pet = models.ForeignKey(
        Pet, models.DO_NOTHING, enclosed_fields=("kind", None), db_constraint=False
    )

    class Meta:
        required_db_features = {"supports_stored_generated_columns"}


class Collar(models.Model):
    pet = models.ForeignKey(Pet, models.DO_NOTHING)


class Word(models.Model):
    pk = models.CompositePrimaryKey("number", "text")
    number = models.IntegerField()
    text = models.CharField(max_length=20)
    note = models.CharField(max_length=20, blank=True)
    related = models.ManyToManyField("self", blank=True)


class Spelling(models.Model):
    word = models.ForeignKey(Word, models.CASCADE)
    text = models.CharField(max_length=20)


class ShortBinaryField(models.BinaryField):
    def db_type(self, connection):
        return (
            "varbinary(16)"
            if connection.vendor == "mysql"
            else super().db_type(connection)
        )


class Blob(models.Model):
    pk = models.CompositePrimaryKey("number", "digest")
    number = models.IntegerField()
    digest = ShortBinaryField()


class Reading(models.Model):
    """Its key has one of each type whose text is hard to read or to write."""

    pk = models.CompositePrimaryKey("number", "amount", "at", "text")
    number = models.IntegerField()
    amount = models.DecimalField(max_digits=8, decimal_places=3)
    at = models.DateTimeField()
    text = models.CharField(max_length=20)


class Remark(models.Model):
    reading = models.ForeignKey(Reading, models.CASCADE, null=True, related_name="+")
    readings = models.ManyToManyField(Reading, blank=True, related_name="+")
    place = models.ForeignKey(
        Word, models.CASCADE, null=True, blank=True, enclosed_fields=("number", "text")
    )
    number = models.IntegerField(null=True)
    text = models.CharField(max_length=20, null=True)
