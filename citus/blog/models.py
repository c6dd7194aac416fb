from django.db import models


class Tenant(models.Model):
    name = models.TextField()


class Tag(models.Model):
    """All tenants share it."""

    name = models.TextField()


class Account(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    name = models.TextField()


class Post(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    author = models.ForeignKey(
        Account, models.CASCADE, "posts", enclosed_fields=("tenant", None)
    )
    editor = models.ForeignKey(
        Account, models.SET_NULL, "edited", null=True, enclosed_fields=("tenant", None)
    )
    tags = models.ManyToManyField(Tag, through="Tagging")


class Tagging(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    post = models.ForeignKey(Post, models.CASCADE, enclosed_fields=("tenant", None))
    tag = models.ForeignKey(Tag, models.CASCADE)


class Page(models.Model):
    """Its key holds a text, for which lists of keys take other forms."""

    pk = models.CompositePrimaryKey("tenant", "slug")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    slug = models.SlugField()
    title = models.TextField()


class Link(models.Model):
    """It has two relations to one model."""

    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    source = models.ForeignKey(
        Page, models.CASCADE, "links", enclosed_fields=("tenant", None)
    )
    target = models.ForeignKey(
        Page, models.CASCADE, "backlinks", enclosed_fields=("tenant", None)
    )
