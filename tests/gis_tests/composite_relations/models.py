from django.contrib.gis.db import models


class Site(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.IntegerField()
    point = models.PointField()


class Visit(models.Model):
    site = models.ForeignKey(Site, models.CASCADE)
    name = models.CharField(max_length=10)
