from django.db import models


class Tenant(models.Model):
    name = models.CharField(max_length=20)


class User(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    id = models.BigAutoField()
    email = models.CharField(max_length=40)
    first = models.CharField(max_length=20)
    last = models.CharField(max_length=20)
    full_name = models.CompositeField(first, last, unique=True)


class Manager(User):
    level = models.IntegerField()


class Profile(models.Model):
    user = models.OneToOneField(User, models.CASCADE, primary_key=True)
    bio = models.TextField()


class City(models.Model):
    title = models.CharField(max_length=30)
    country = models.CharField(max_length=3)
    region = models.CharField(max_length=30)
    key = models.CompositeField(title, country, region, primary_key=True)


class Team(models.Model):
    pk = models.CompositePrimaryKey("tenant", "code")
    tenant = models.ForeignKey(Tenant, models.CASCADE)
    code = models.CharField(max_length=10)
    members = models.ManyToManyField(User)
