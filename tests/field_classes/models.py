from django.db import models


class Span(models.VirtualField):
    @property
    def fields(self):
        return tuple(map(self.model._meta.get_field, ["start", "end"]))


class Author(models.Model):
    name = models.CharField(max_length=20, unique=True)


class Biography(models.Model):
    author = models.OneToOneField(Author, models.CASCADE, primary_key=True)


class Book(models.Model):
    author = models.ForeignKey(Author, models.CASCADE)
    readers = models.ManyToManyField(Author, related_name="read")
    start = models.IntegerField(default=0)
    end = models.IntegerField(default=0)
    pages = Span()
