from django.db import models


class Tenant(models.Model):
    name = models.CharField(max_length=20)


class User(models.Model):
    tenant = models.ForeignKey(Tenant, models.CASCADE)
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
    key = models.CompositeField(title, country, primary_key=True)
