from django.contrib.auth.models import AbstractUser
from django.db import models


class Account(AbstractUser):
    pk = models.CompositePrimaryKey("realm", "id")
    realm = models.CharField(max_length=10)
    id = models.BigAutoField()
