from django.db import models


class Invoice(models.Model):
    pk = models.CompositePrimaryKey("tenant", "code")
    tenant = models.IntegerField()
    code = models.CharField(max_length=10)


class Line(models.Model):
    invoice = models.ForeignKey(Invoice, models.CASCADE, null=True)


class Reading(models.Model):
    pk = models.CompositePrimaryKey("sensor", "at")
    sensor = models.IntegerField()
    at = models.DateTimeField()


class Change(models.Model):
    object_id = models.CharField(max_length=20)
