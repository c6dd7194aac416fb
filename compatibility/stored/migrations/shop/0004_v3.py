import django.db.models.deletion
import shop.fields
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0004_v3'),
        ('shop', '0003_v2'),
    ]

    operations = [
        migrations.CreateModel(
            name='Flag',
            fields=[
                ('pk', models.CompositePrimaryKey('kind', 'number', blank=True, editable=False, primary_key=True, serialize=False)),
                ('kind', models.IntegerField()),
                ('number', models.IntegerField()),
            ],
        ),
        migrations.CreateModel(
            name='Title',
            fields=[
                ('pk', models.CompositePrimaryKey('product', 'lang', blank=True, editable=False, primary_key=True, serialize=False)),
                ('lang', models.CharField(max_length=2)),
                ('text', models.CharField(max_length=20)),
                ('is_approved', models.BooleanField()),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='titles', to='shop.product')),
            ],
        ),
        migrations.RemoveField(
            model_name='order',
            name='coupon',
        ),
        migrations.AddField(
            model_name='order',
            name='contact',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, on_update=django.db.models.deletion.SET_NULL, related_name='contact_orders', to='accounts.user', to_field=('tenant', 'email')),
        ),
        migrations.AddField(
            model_name='order',
            name='end',
            field=models.IntegerField(default=0),
        ),
        migrations.AddField(
            model_name='order',
            name='period',
            field=shop.fields.PeriodField(editable=False, null=True, serialize=False),
        ),
        migrations.AddField(
            model_name='order',
            name='signer',
            field=models.OneToOneField(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='signed', to='accounts.user', to_field='full_name'),
        ),
        migrations.AddField(
            model_name='order',
            name='start',
            field=models.IntegerField(default=0),
        ),
        migrations.AddField(
            model_name='product',
            name='price__amount',
            field=models.DecimalField(decimal_places=2, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name='product',
            name='price__currency',
            field=models.CharField(max_length=3, null=True),
        ),
        migrations.AddField(
            model_name='product',
            name='x',
            field=models.IntegerField(default=0),
        ),
        migrations.AddField(
            model_name='product',
            name='y',
            field=models.IntegerField(default=0),
        ),
        migrations.AddField(
            model_name='product',
            name='similar',
            field=models.ManyToManyField(to='shop.product'),
        ),
        migrations.AddField(
            model_name='product',
            name='size__height',
            field=models.IntegerField(null=True),
        ),
        migrations.AlterField(
            model_name='product',
            name='size__width',
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name='product',
            name='flags',
            field=models.OneToManyField(to='shop.flag'),
        ),
        migrations.CreateModel(
            name='Line',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('quantity', models.IntegerField()),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, on_update=django.db.models.deletion.DB_CASCADE, to='shop.order')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, on_update=django.db.models.deletion.DB_CASCADE, to='shop.product')),
            ],
        ),
        migrations.AddField(
            model_name='order',
            name='products',
            field=models.ManyToManyField(through='shop.Line', to='shop.product'),
        ),
        migrations.CreateModel(
            name='Seller',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('tenant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='accounts.tenant')),
            ],
        ),
        migrations.AddField(
            model_name='product',
            name='sellers',
            field=models.ManyToManyField(through='shop.Seller', to='accounts.user'),
        ),
        migrations.AddIndex(
            model_name='order',
            index=models.Index(fields=['-contact'], name='shop_order_contact_6d7b7d_idx'),
        ),
        migrations.AddIndex(
            model_name='order',
            index=models.Index(fields=['city', 'start'], name='shop_order_city_id_b0987e_idx'),
        ),
        migrations.AddConstraint(
            model_name='order',
            constraint=models.UniqueConstraint(fields=('buyer', 'start'), name='one_start'),
        ),
        migrations.AddField(
            model_name='product',
            name='price',
            field=shop.fields.MoneyField(condition=models.Q(('amount__gte', 0)), editable=False, null=True, serialize=False, subfields=('price__currency', 'price__amount')),
        ),
        migrations.AddConstraint(
            model_name='product',
            constraint=models.CheckConstraint(condition=models.Q(('x__gte', 0)), name='shop_product_shelf_7aaf16e3_check'),
        ),
        migrations.AddField(
            model_name='product',
            name='shelf',
            field=models.CompositeField('x', 'y', blank=True, condition=models.Q(('x__gte', 0)), editable=False, serialize=False, unique=True, value_is_tuple=False),
        ),
        migrations.AlterField(
            model_name='product',
            name='size',
            field=models.CompositeField(db_index=True, editable=False, serialize=False, subfields=('size__width', 'size__height')),
        ),
        migrations.AlterUniqueTogether(
            name='line',
            unique_together={('order', 'product')},
        ),
        migrations.AddField(
            model_name='seller',
            name='product',
            field=models.ForeignKey(enclosed_fields=('tenant', None), on_delete=django.db.models.deletion.CASCADE, to='shop.product'),
        ),
        migrations.AddField(
            model_name='seller',
            name='user',
            field=models.ForeignKey(enclosed_fields=('tenant', None), on_delete=django.db.models.deletion.CASCADE, on_update=django.db.models.deletion.PROTECT, to='accounts.user'),
        ),
        migrations.AddConstraint(
            model_name='product',
            constraint=models.CheckConstraint(condition=models.Q(('price__amount__gte', 0)), name='shop_product_price_fa09e23f_check'),
        ),
        migrations.RemoveField(
            model_name='product',
            name='size__depth',
        ),
    ]
