from django.db import connection, models


class Numbered(models.Model):
    pk = models.CompositePrimaryKey("tenant", "no")
    tenant = models.IntegerField()
    no = models.IntegerField()
    note = models.CharField(max_length=10, default="")


class Child(models.Model):
    parent = models.ForeignKey(Numbered, models.CASCADE)


class Link(models.Model):
    start = models.ForeignKey(Numbered, models.CASCADE, related_name="+")
    end = models.ForeignKey(Numbered, models.CASCADE, related_name="+")


class Triple(models.Model):
    pk = models.CompositePrimaryKey("a", "b", "c")
    a = models.IntegerField()
    b = models.IntegerField()
    c = models.IntegerField()


class TripleChild(models.Model):
    pk = models.CompositePrimaryKey("tenant", "no")
    tenant = models.IntegerField()
    no = models.IntegerField()
    triple = models.ForeignKey(Triple, models.CASCADE)


class Named(models.Model):
    pk = models.CompositePrimaryKey("tenant", "name")
    tenant = models.IntegerField()
    name = models.CharField(max_length=6)
    note = models.CharField(max_length=10, default="")


class Kind(models.Model):
    name = models.CharField(max_length=6, primary_key=True)


class Legacy(models.Model):
    """The tests give the columns of kind and name other types."""

    pk = models.CompositePrimaryKey("no", "kind", "name")
    no = models.IntegerField()
    kind = models.ForeignKey(Kind, models.CASCADE, db_constraint=False, db_index=False)
    name = models.TextField()

    class Meta:
        required_db_vendor = "postgresql"


class LegacyChild(models.Model):
    parent = models.ForeignKey(Legacy, models.CASCADE, db_constraint=False)

    class Meta:
        required_db_vendor = "postgresql"


class ReversedField(models.CharField):
    def get_db_prep_value(self, value, connection, prepared=False):
        return value[::-1]


class Typed(models.Model):
    no = models.SmallIntegerField(default=1)
    text = models.CharField(max_length=5, null=True)
    code = ReversedField(max_length=5, default="")
    caseless = models.CharField(
        max_length=5,
        null=True,
        db_collation="nocase" if connection.vendor == "sqlite" else None,
    )
    amount = models.DecimalField(max_digits=6, decimal_places=2, null=True)
    ratio = models.FloatField(null=True)
    flag = models.BooleanField(null=True)
    day = models.DateField(null=True)
    moment = models.DateTimeField(null=True)
    time = models.TimeField(null=True)
    span = models.DurationField(null=True)
    uuid = models.UUIDField(null=True)
    address = models.GenericIPAddressField(null=True)
    data = models.BinaryField(null=True)


for field in Typed._meta.concrete_fields[2:]:
    Typed.add_to_class(f"with_{field.name}", models.CompositeField("no", field.name))
