from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.db import models


class Updatable(models.Model):
    class Meta:
        abstract = True
        updatable_pk = True


class Pair(models.Model):
    pk = models.CompositePrimaryKey("a", "b")
    a = models.IntegerField()
    b = models.IntegerField()


class Note(models.Model):
    content_type = models.ForeignKey(ContentType, models.CASCADE, related_name="+")
    object_id = models.CharField(max_length=20)
    target = GenericForeignKey()


class Label(Updatable):
    pk = models.CompositePrimaryKey("content_type", "object_id", "text")
    content_type = models.ForeignKey(ContentType, models.CASCADE, related_name="+")
    object_id = models.CharField(max_length=20)
    target = GenericForeignKey()
    text = models.CharField(max_length=20)


class Operator(Updatable):
    code = models.CharField(max_length=30, primary_key=True)
    name = models.CharField(max_length=20, blank=True)
    notes = GenericRelation(Note)


class Station(models.Model):
    name = models.CharField(max_length=20)
    labels = GenericRelation(Label)


class Train(Updatable):
    pk = models.CompositePrimaryKey("operator", "number")
    operator = models.ForeignKey(Operator, models.CASCADE)
    number = models.IntegerField()
    name = models.CharField(max_length=20, blank=True)
    stops = models.ManyToManyField(Station, blank=True)
    notes = GenericRelation(Note)

    class Meta(Updatable.Meta):
        constraints = [
            models.UniqueConstraint(fields=["operator", "name"], name="ku_train_name")
        ]


class Wagon(Updatable):
    pk = models.CompositePrimaryKey("train", "position")
    train = models.ForeignKey(Train, models.CASCADE)
    position = models.IntegerField()
    colour = models.CharField(max_length=10, blank=True)


class Seat(models.Model):
    pk = models.CompositePrimaryKey("wagon", "label")
    wagon = models.ForeignKey(Wagon, models.CASCADE)
    label = models.CharField(max_length=10)
    notes = GenericRelation(Note)


class Ticket(models.Model):
    """
    A diamond: it's reached from its train directly and through its seats.
    """

    train = models.ForeignKey(Train, models.CASCADE)
    seat = models.ForeignKey(
        Seat,
        models.CASCADE,
        null=True,
        enclosed_fields=("train_operator_id", "train_number", None, None),
    )
    return_seat = models.ForeignKey(Seat, models.CASCADE, null=True, related_name="+")


class Tenant(Updatable):
    id = models.IntegerField(primary_key=True)


class Logbook(models.Model):
    tenant = models.ForeignKey(Tenant, models.DO_NOTHING, db_constraint=False)


class Member(Updatable):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.IntegerField()
    mentor = models.ForeignKey(
        "self", models.CASCADE, null=True, blank=True, enclosed_fields=("tenant", None)
    )


class Post(models.Model):
    """
    Its key holds a member of its relations, which don't hold all of the key.
    """

    pk = models.CompositePrimaryKey("site", "id")
    site = models.IntegerField()
    id = models.IntegerField()
    author = models.ForeignKey(
        Member, models.CASCADE, null=True, enclosed_fields=("site", None)
    )
    editor = models.ForeignKey(
        Member,
        models.CASCADE,
        null=True,
        enclosed_fields=("site", None),
        related_name="+",
    )
    parent = models.ForeignKey(
        "self", models.CASCADE, null=True, enclosed_fields=("site", None)
    )
    notes = GenericRelation(Note)


class Country(Updatable):
    code = models.CharField(max_length=4, primary_key=True)
    capital = models.ForeignKey(
        "City",
        models.DO_NOTHING,
        null=True,
        blank=True,
        enclosed_fields=("code", None),
        related_name="+",
    )


class City(models.Model):
    pk = models.CompositePrimaryKey("country", "name")
    country = models.ForeignKey(Country, models.CASCADE)
    name = models.CharField(max_length=20)


class Node(Updatable):
    code = models.CharField(max_length=10, primary_key=True)
    left = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    right = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    links = models.ManyToManyField("self", symmetrical=False, blank=True)


class Place(Updatable):
    code = models.CharField(max_length=10, primary_key=True)


class Shop(Place):
    owner = models.CharField(max_length=10, default="")


class Bakery(Shop):
    ovens = models.IntegerField(default=1)
    notes = GenericRelation(Note)


class BakeryProxy(Bakery):
    class Meta:
        proxy = True


class Brand(models.Model):
    number = models.IntegerField(primary_key=True)


class Outlet(Place, Brand):
    pass


class Review(models.Model):
    place = models.ForeignKey(Place, models.CASCADE, related_name="+")
    bakery = models.ForeignKey(BakeryProxy, models.CASCADE, related_name="+")


class NightTrain(Train):
    beds = models.IntegerField(default=0)


class Licence(Updatable):
    pk = models.CompositePrimaryKey("state", "serial")
    state = models.IntegerField()
    serial = models.IntegerField()
    slug = models.CharField(max_length=10)
    alias = models.CompositeField("state", "slug", unique=True)


def licence(rule, **kwargs):
    return models.ForeignKey(
        Licence, models.CASCADE, on_update=rule, null=True, related_name="+", **kwargs
    )


class Holder(models.Model):
    protected = licence(models.PROTECT)
    cleared = licence(models.SET_NULL)
    ignored = licence(models.DO_NOTHING)
    by_alias = licence(models.CASCADE, to_field="alias")


class Region(models.Model):
    code = models.CharField(max_length=10, primary_key=True)


class District(models.Model):
    pk = models.CompositePrimaryKey("region", "number")
    region = models.ForeignKey(Region, models.CASCADE, on_update=models.DB_CASCADE)
    number = models.IntegerField()

    class Meta:
        required_db_features = {"supports_on_update_db_cascade"}


class Street(models.Model):
    district = models.ForeignKey(District, models.CASCADE, on_update=models.DB_CASCADE)

    class Meta:
        required_db_features = {"supports_on_update_db_cascade"}


class Zone(models.Model):
    code = models.CharField(max_length=10, primary_key=True)


class Gate(models.Model):
    pk = models.CompositePrimaryKey("zone", "number")
    zone = models.ForeignKey(Zone, models.CASCADE, on_update=models.DB_CASCADE)
    number = models.IntegerField()

    class Meta:
        required_db_features = {"supports_on_update_db_cascade"}


class Key(models.Model):
    gate = models.ForeignKey(Gate, models.CASCADE)

    class Meta:
        required_db_features = {"supports_on_update_db_cascade"}
