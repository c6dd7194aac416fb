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


class ShoutedField(models.CharField):
    def create_auxiliary_copy(self):
        field = super().create_auxiliary_copy()
        field.from_db_value = lambda value, *args: value and value.upper()
        field.get_prep_value = lambda value: value and value.strip()
        field.get_db_prep_save = lambda value, connection: value and value.strip()
        return field


class Label(models.Model):
    code = ShoutedField(max_length=5, primary_key=True)


class Gadget(models.Model):
    label = models.ForeignKey(Label, models.CASCADE)
