import django.db.models.deletion
import railway.fields
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Operator",
            fields=[
                (
                    "code",
                    models.CharField(max_length=3, primary_key=True, serialize=False),
                ),
                ("name", models.CharField(max_length=40)),
            ],
        ),
        migrations.CreateModel(
            name="Passenger",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "operator",
                        "id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("id", models.BigAutoField(primary_key=False)),
                ("name", models.CharField(max_length=40)),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        to="railway.operator",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Train",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "operator",
                        "no",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("no", models.PositiveIntegerField()),
                ("route", models.CharField(max_length=40)),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        to="railway.operator",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Wagon",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "train",
                        "no",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("no", models.PositiveIntegerField()),
                ("first_class", models.BooleanField(default=False)),
                (
                    "train",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="railway.train"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Ticket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True,
                        primary_key=True,
                        serialize=False,
                        verbose_name="ID",
                    ),
                ),
                ("seat", models.PositiveIntegerField()),
                (
                    "price",
                    railway.fields.MoneyField(
                        condition=models.Q(("amount__gte", 0)),
                        editable=False,
                        serialize=False,
                        subfields=[
                            ("currency", models.CharField(max_length=3)),
                            (
                                "amount",
                                models.DecimalField(decimal_places=2, max_digits=12),
                            ),
                        ],
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        to="railway.operator",
                    ),
                ),
                (
                    "passenger",
                    models.ForeignKey(
                        blank=True,
                        enclosed_fields=("operator", None),
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="railway.passenger",
                    ),
                ),
                (
                    "wagon",
                    models.ForeignKey(
                        enclosed_fields=("operator", None, None),
                        on_delete=django.db.models.deletion.CASCADE,
                        to="railway.wagon",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("price__amount__gte", 0)),
                        name="railway_ticket_price_65de2fbb_check",
                    )
                ],
            },
        ),
    ]
