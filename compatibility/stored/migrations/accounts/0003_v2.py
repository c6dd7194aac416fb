from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0002_v2'),
        ('shop', '0002_v2'),
    ]

    operations = [
        migrations.AlterPrimaryKey(
            model_name='city',
            name='key',
            field=models.CompositeField('title', 'country', 'region', blank=True, editable=False, primary_key=True, serialize=False),
        ),
        migrations.AlterPrimaryKey(
            model_name='user',
            name='pk',
            field=models.CompositePrimaryKey('tenant', 'id', blank=True, editable=False, primary_key=True, serialize=False),
            other_fields={'id': models.BigAutoField(primary_key=False)},
            relations={'shop.order.buyer': {'enclosed_fields': ('tenant', None)}},
        ),
        migrations.AddField(
            model_name='team',
            name='members',
            field=models.ManyToManyField(to='accounts.user'),
        ),
    ]
