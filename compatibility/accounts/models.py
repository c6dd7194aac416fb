from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.db import models


class Tenant(models.Model):
    name = models.CharField(max_length=20)


class Note(models.Model):
    content_type = models.ForeignKey("contenttypes.ContentType", models.CASCADE)
    object_id = models.CharField(max_length=100)
    subject = GenericForeignKey()
    text = models.CharField(max_length=20)


class User(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    email = models.CharField(max_length=40)
    first = models.CharField(max_length=25)
    last = models.CharField(max_length=20)
    full_name = models.CompositeField(first, last, unique=True)
    mentor = models.ForeignKey(
        "self", models.SET_NULL, null=True, enclosed_fields=("tenant", None)
    )
    notes = GenericRelation(Note, related_query_name="user")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["tenant", "email"], name="one_email")
        ]


class Manager(User):
    level = models.IntegerField()


class Profile(models.Model):
    user = models.OneToOneField(User, models.CASCADE, primary_key=True)
    bio = models.TextField()


class CityManager(models.Manager):
    def get_by_natural_key(self, name: str) -> "City":
        return self.get(name=name)


class City(models.Model):
    name = models.CharField(max_length=30)
    country = models.CharField(max_length=3)
    region = models.CharField(max_length=30)
    key = models.CompositeField(name, country, region, primary_key=True)
    notes = GenericRelation(Note, related_query_name="city")

    objects = CityManager()

    class Meta:
        updatable_pk = True

    def natural_key(self) -> tuple[str]:
        return (self.name,)


class Team(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    code = models.CharField(max_length=10, primary_key=True)
    members = models.ManyToManyField(User)


class Reading(models.Model):
    pk = models.CompositePrimaryKey("device", "day", "taken", "level", "is_final")
    device = models.UUIDField()
    day = models.DateField()
    taken = models.DateTimeField()
    level = models.DecimalField(max_digits=6, decimal_places=2)
    is_final = models.BooleanField()


class AlarmWithANameLongEnoughToBeTruncated(models.Model):
    reading_that_raised_the_alarm = models.ForeignKey(Reading, models.DB_CASCADE)
