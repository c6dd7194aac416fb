import uuid

from django.db import models


class Tenant(models.Model):
    name = models.CharField(max_length=10, blank=True)


# Defined before their targets, so these learn their columns late.
class Ticket(models.Model):
    seat = models.ForeignKey("Seat", models.CASCADE)


class Seat(models.Model):
    pk = models.CompositePrimaryKey("wagon", "no")
    wagon = models.ForeignKey("Wagon", models.CASCADE)
    no = models.IntegerField()


class Wagon(models.Model):
    pk = models.CompositePrimaryKey("train", "no")
    train = models.ForeignKey("Train", models.CASCADE)
    no = models.IntegerField()


class Train(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)


class User(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.IntegerField()
    name = models.CharField(max_length=10, blank=True)
    boss = models.ForeignKey(
        "self",
        models.CASCADE,
        null=True,
        blank=True,
        enclosed_fields=("tenant", None),
        related_name="reports",
    )


class UserProxy(User):
    class Meta:
        proxy = True


class Staff(User):
    desk = models.IntegerField(default=0)


class Manager(Staff):
    budget = models.IntegerField(default=0)


class Owned(models.Model):
    owner = models.ForeignKey(User, models.CASCADE)

    class Meta:
        abstract = True


class Badge(Owned):
    class Meta:
        order_with_respect_to = "owner"


class Note(Owned):
    pass


class Profile(models.Model):
    user = models.OneToOneField(UserProxy, models.CASCADE, primary_key=True)


class Avatar(models.Model):
    profile = models.OneToOneField(Profile, models.CASCADE, null=True)


class Post(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    author = models.ForeignKey(
        User,
        models.SET_NULL,
        null=True,
        blank=True,
        enclosed_fields=("tenant", None),
        related_name="posts",
    )
    editor = models.ForeignKey(
        User,
        models.SET_NULL,
        null=True,
        blank=True,
        enclosed_fields=("tenant", None),
        related_name="edited",
    )
    title = models.CharField(max_length=10, blank=True)


class Pair(models.Model):
    pk = models.CompositePrimaryKey("a", "b")
    a = models.IntegerField()
    b = models.IntegerField()


class Swapped(models.Model):
    x = models.IntegerField()
    y = models.IntegerField()
    pair = models.ForeignKey(
        Pair, models.CASCADE, to_field=("b", "a"), enclosed_fields=("y", "x")
    )


class Sticker(models.Model):
    code = models.ForeignKey("Code", models.CASCADE, to_field="value", null=True)


class Code(models.Model):
    major = models.IntegerField()
    minor = models.IntegerField(null=True)
    value = models.CompositeField(major, minor, unique=True)


class Region(models.Model):
    pk = models.CompositePrimaryKey("country", "name")
    country = models.CharField(max_length=10)
    name = models.CharField(max_length=10)


class Route(models.Model):
    country = models.CharField(max_length=2, default="NO")
    start = models.ForeignKey(
        Region, models.PROTECT, enclosed_fields=("country", None), related_name="+"
    )
    end = models.ForeignKey(
        Region,
        models.SET_DEFAULT,
        default=("NO", "Oslo"),
        enclosed_fields=("country", None),
    )


class Visit(models.Model):
    region = models.ForeignKey(Region, models.RESTRICT, null=True)


class Shelf(models.Model):
    pk = models.CompositePrimaryKey("room", "no")
    room = models.IntegerField()
    no = models.IntegerField()


class Book(models.Model):
    shelf = models.ForeignKey(Shelf, models.DB_CASCADE)


class Plant(models.Model):
    shelf = models.ForeignKey(Shelf, models.DB_SET_NULL, null=True)


class Lamp(models.Model):
    pk = models.CompositePrimaryKey("room", "no")
    room = models.IntegerField()
    no = models.IntegerField()
    shelf = models.ForeignKey(
        Shelf,
        models.DB_SET_NULL,
        null=True,
        enclosed_fields=("room", None),
        # Deleting a shelf must also work where this table doesn't exist.
        related_name="+",
    )

    class Meta:
        required_db_features = ["supports_on_delete_column_list"]


class Vase(models.Model):
    room = models.IntegerField(db_default=0)
    no = models.IntegerField(db_default=0)
    shelf = models.ForeignKey(
        Shelf, models.DB_SET_DEFAULT, enclosed_fields=("room", "no"), related_name="+"
    )

    class Meta:
        required_db_features = ["supports_on_delete_db_default"]
