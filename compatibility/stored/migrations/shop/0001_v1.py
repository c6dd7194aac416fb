import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_v1'),
    ]

    operations = [
        migrations.CreateModel(
            name='Tag',
            fields=[
                ('pk', models.CompositePrimaryKey('kind', 'label', blank=True, editable=False, primary_key=True, serialize=False)),
                ('kind', models.IntegerField()),
                ('label', models.CharField(max_length=20)),
            ],
        ),
        migrations.CreateModel(
            name='Product',
            fields=[
                ('pk', models.CompositePrimaryKey('tenant', 'sku', blank=True, editable=False, primary_key=True, serialize=False)),
                ('sku', models.CharField(max_length=10)),
                ('size', models.CompositeField(editable=False, serialize=False, subfields=[('width', models.IntegerField(default=0)), ('depth', models.IntegerField(default=1))])),
                ('tenant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='accounts.tenant')),
                ('fans', models.ManyToManyField(related_name='favorites', to='accounts.user')),
                ('tags', models.ManyToManyField(composite_pk=True, to='shop.tag')),
            ],
        ),
        migrations.CreateModel(
            name='Order',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('buyer', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='orders', to='accounts.user')),
                ('tenant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='accounts.tenant')),
                ('town', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='accounts.city')),
                ('coupon', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, to='shop.tag')),
            ],
        ),
    ]
