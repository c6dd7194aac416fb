from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import Group, Permission, PermissionsMixin
from django.db import models


class Tag(models.Model):
    name = models.CharField(max_length=10)


class Person(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.IntegerField()
    tags = models.ManyToManyField(Tag)
    friends = models.ManyToManyField("self")
    labels = models.ManyToManyField(Tag, composite_pk=True, related_name="labeled")


class TeamManager(models.Manager):
    def get_by_natural_key(self, name):
        return self.get(name=name)


class Team(models.Model):
    pk = models.CompositePrimaryKey("tenant", "founded")
    tenant = models.IntegerField()
    founded = models.DateTimeField()
    name = models.CharField(max_length=10, unique=True)
    fans = models.ManyToManyField(Person, related_name="supported")
    members = models.ManyToManyField(Person, through="Membership")

    objects = TeamManager()

    def natural_key(self):
        return (self.name,)


class Membership(models.Model):
    pk = models.CompositePrimaryKey("team", "person")
    tenant = models.IntegerField()
    team = models.ForeignKey(Team, models.CASCADE, enclosed_fields=("tenant", None))
    person = models.ForeignKey(Person, models.CASCADE, enclosed_fields=("tenant", None))
    role = models.CharField(max_length=10, default="")


class League(models.Model):
    teams = models.ManyToManyField(Team)
    winner = models.ForeignKey(Team, models.CASCADE, null=True, related_name="won")


class AccountManager(BaseUserManager):
    def create_superuser(self, password=None, *, person, **fields):
        account = self.model(is_superuser=True, person_pk=person, **fields)
        account.set_password(password)
        account.save()
        return account


class Account(AbstractBaseUser, PermissionsMixin):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.AutoField()
    email = models.EmailField(unique=True)
    is_active = models.BooleanField(default=True)
    person = models.ForeignKey(Person, models.CASCADE, enclosed_fields=("tenant", None))
    # The default names are those of the user model that this one is swapped
    # for.
    groups = models.ManyToManyField(Group, related_name="composite_accounts")
    user_permissions = models.ManyToManyField(
        Permission, related_name="composite_accounts"
    )

    objects = AccountManager()

    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["person"]
