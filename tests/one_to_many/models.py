from django.db import models


class Named(models.Model):
    name = models.CharField(max_length=20)
    note = models.CharField(max_length=20, blank=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self):
        return self.name


class Keyed(Named):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField(default=1)
    id = models.IntegerField()

    class Meta(Named.Meta):
        abstract = True


class Flag(Named):
    objects = models.Manager()
    other = models.Manager()


class Label(Keyed):
    objects = models.Manager()
    other = models.Manager()


class Comment(Named):
    flags = models.OneToManyField(Flag, blank=True)
    labels = models.OneToManyField(Label, blank=True)


class Post(Keyed):
    flags = models.OneToMany(Flag, blank=True)
    labels = models.OneToMany(Label, blank=True, composite_pk=True)


class Node(Named):
    children = models.OneToManyField("self", related_name="parent")
    hidden = models.OneToManyField(Flag, related_name="+")


class Shelf(Keyed):
    labels = models.OneToManyField(Label, through="Placement")


class Placement(models.Model):
    tenant = models.IntegerField()
    shelf = models.ForeignKey(Shelf, models.CASCADE, enclosed_fields=("tenant", None))
    label = models.ForeignKey(Label, models.CASCADE, enclosed_fields=("tenant", None))
    position = models.IntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["label"], name="one_placement")]
