from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.urls import reverse


class Note(models.Model):
    content_type = models.ForeignKey(ContentType, models.CASCADE, "+")
    object_id = models.CharField(max_length=60)
    content_object = GenericForeignKey()
    text = models.CharField(max_length=20)


class Tenant(models.Model):
    def __str__(self):
        return f"Tenant {self.pk}"


class Author(models.Model):
    pk = models.CompositePrimaryKey("tenant", "handle")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    handle = models.CharField(max_length=30)
    name = models.CharField(max_length=30)
    notes = GenericRelation(Note)

    class Meta:
        ordering = ["name"]
        unique_together = [("tenant", "name")]

    def __str__(self):
        return self.name

    def get_absolute_url(self):
        return reverse("author", args=[self.pk])


class Award(models.Model):
    pk = models.CompositePrimaryKey("author", "year")
    author = models.ForeignKey(Author, models.CASCADE)
    year = models.IntegerField()
    title = models.CharField(max_length=20)


class Profile(models.Model):
    author = models.OneToOneField(Author, models.CASCADE, primary_key=True)
    bio = models.CharField(max_length=20)


class Editor(Author):
    desk = models.IntegerField(default=0)


class Post(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    title = models.CharField(max_length=20)
    author = models.ForeignKey(
        Author, models.SET_NULL, null=True, blank=True, enclosed_fields=("tenant", None)
    )
    readers = models.ManyToManyField(Author, blank=True, related_name="read")

    def __str__(self):
        return self.title


class Quote(models.Model):
    """Has each kind of widget for a relation."""

    select = models.ForeignKey(Author, models.SET_NULL, null=True, blank=True)
    raw = models.ForeignKey(Author, models.CASCADE, "+", null=True, blank=True)
    auto = models.ForeignKey(Author, models.CASCADE, "+", null=True, blank=True)
    by_name = models.ForeignKey(
        Author, models.CASCADE, "+", to_field=("tenant", "name"), null=True, blank=True
    )
    profile = models.ForeignKey(Profile, models.CASCADE, null=True, blank=True)
    many_raw = models.ManyToManyField(Author, blank=True, related_name="+")
    many_auto = models.ManyToManyField(Author, blank=True, related_name="+")


class Sample(models.Model):
    uuid = models.UUIDField()
    date = models.DateField()
    number = models.IntegerField()
    amount = models.DecimalField(max_digits=7, decimal_places=2)
    time = models.DateTimeField()
    key = models.CompositeField(uuid, date, number, amount, time, primary_key=True)
    label = models.CharField(max_length=20)


class PlainAuthor(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    name = models.CharField(max_length=30)


class PlainPost(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    title = models.CharField(max_length=20)
    author = models.ForeignKey(PlainAuthor, models.SET_NULL, null=True)
    readers = models.ManyToManyField(PlainAuthor, related_name="read")
