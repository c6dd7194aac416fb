from django.db import models


class Account(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField(db_default=9)
    id = models.BigAutoField()
    name = models.CharField(max_length=10, blank=True)


class AccountProxy(Account):
    class Meta:
        proxy = True


class Premium(Account):
    pass


class Event(models.Model):
    pk = models.CompositePrimaryKey("id", "time")
    id = models.AutoField()
    time = models.DateTimeField(auto_now_add=True)


class Remark(models.Model):
    tenant = models.IntegerField()
    account = models.ForeignKey(
        Account, models.CASCADE, null=True, enclosed_fields=("tenant", None)
    )
    event = models.ForeignKey(Event, models.CASCADE, null=True)


class Reading(models.Model):
    pk = models.CompositePrimaryKey("sensor", "at")
    sensor = models.IntegerField()
    at = models.DateTimeField(auto_now_add=True)


class Stamped(models.Model):
    pk = models.CompositePrimaryKey("id", "at")
    status = models.IntegerField(db_default=3)
    id = models.BigAutoField()
    at = models.IntegerField(db_default=7)
