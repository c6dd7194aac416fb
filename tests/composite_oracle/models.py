from django.db import models


class Account(models.Model):
    pk = models.CompositePrimaryKey("tenant", "code")
    tenant = models.IntegerField()
    code = models.CharField(max_length=10)


class Entry(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.BigAutoField()
    account = models.ForeignKey(
        Account, models.CASCADE, null=True, enclosed_fields=("tenant", None)
    )
