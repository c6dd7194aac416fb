import uuid

from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.db import models


class Tag(models.Model):
    label = models.CharField(max_length=20)
    content_type = models.ForeignKey(ContentType, models.CASCADE, "+", null=True)
    object_id = models.CharField(max_length=100, null=True)
    content_object = GenericForeignKey()

    class Meta:
        ordering = ["label"]


class Vote(models.Model):
    pk = models.CompositePrimaryKey("voter", "number")
    voter = models.IntegerField()
    number = models.IntegerField()
    content_type = models.ForeignKey(ContentType, models.CASCADE, "+")
    object_id = models.IntegerField()
    content_object = GenericForeignKey()


class Attribute(models.Model):
    pk = models.CompositePrimaryKey("content_type", "object_id", "name")
    content_type = models.ForeignKey(ContentType, models.CASCADE, "+")
    object_id = models.CharField(max_length=50)
    content_object = GenericForeignKey()
    name = models.CharField(max_length=20)


class Country(models.Model):
    tags = GenericRelation(Tag)
    votes = GenericRelation(Vote)


class Token(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)


class City(models.Model):
    pk = models.CompositePrimaryKey("country", "name")
    country = models.ForeignKey(Country, models.CASCADE)
    name = models.CharField(max_length=120)
    tags = GenericRelation(Tag, related_query_name="city")


class Capital(City):
    pass


class Hall(models.Model):
    city = models.OneToOneField(City, models.CASCADE, primary_key=True)
    tags = GenericRelation(Tag, related_query_name="hall")


class Price(models.Model):
    pk = models.CompositePrimaryKey("amount", "time")
    amount = models.DecimalField(max_digits=5, decimal_places=2)
    time = models.DateTimeField()
    tags = GenericRelation(Tag)


class Mixture(models.Model):
    text = models.CharField(max_length=20, null=True)
    number = models.BigIntegerField(null=True)
    uuid = models.UUIDField(null=True)
    date = models.DateField(null=True)
    value = models.CompositeField(text, number, uuid, date)
