import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0003_v2'),
        ('contenttypes', '0002_remove_content_type_name'),
    ]

    operations = [
        migrations.CreateModel(
            name='AlarmWithANameLongEnoughToBeTruncated',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
            ],
        ),
        migrations.CreateModel(
            name='Note',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('object_id', models.CharField(max_length=100)),
                ('text', models.CharField(max_length=20)),
            ],
        ),
        migrations.CreateModel(
            name='Reading',
            fields=[
                ('pk', models.CompositePrimaryKey('device', 'day', 'taken', 'level', 'is_final', blank=True, editable=False, primary_key=True, serialize=False)),
                ('device', models.UUIDField()),
                ('day', models.DateField()),
                ('taken', models.DateTimeField()),
                ('level', models.DecimalField(decimal_places=2, max_digits=6)),
                ('is_final', models.BooleanField()),
            ],
        ),
        migrations.AlterModelOptions(
            name='city',
            options={'updatable_pk': True},
        ),
        migrations.RenameField(
            model_name='city',
            old_name='title',
            new_name='name',
        ),
        migrations.AlterPrimaryKey(
            model_name='team',
            name='code',
            field=models.CharField(max_length=10, primary_key=True, serialize=False),
        ),
        migrations.AddField(
            model_name='user',
            name='mentor',
            field=models.ForeignKey(enclosed_fields=('tenant', None), null=True, on_delete=django.db.models.deletion.SET_NULL, to='accounts.user'),
        ),
        migrations.AlterField(
            model_name='user',
            name='first',
            field=models.CharField(max_length=25),
        ),
        migrations.AddConstraint(
            model_name='user',
            constraint=models.UniqueConstraint(fields=('tenant', 'email'), name='one_email'),
        ),
        migrations.AddField(
            model_name='note',
            name='content_type',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='contenttypes.contenttype'),
        ),
        migrations.AddField(
            model_name='alarmwithanamelongenoughtobetruncated',
            name='reading_that_raised_the_alarm',
            field=models.ForeignKey(on_delete=django.db.models.deletion.DB_CASCADE, to='accounts.reading'),
        ),
        migrations.AlterField(
            model_name='city',
            name='key',
            field=models.CompositeField('name', 'country', 'region', blank=True, editable=False, primary_key=True, serialize=False),
        ),
    ]
