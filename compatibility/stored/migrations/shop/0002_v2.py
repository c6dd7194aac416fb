from django.db import migrations


class Migration(migrations.Migration):

    dependencies = [
        ('shop', '0001_v1'),
    ]

    operations = [
        migrations.RenameField(
            model_name='order',
            old_name='town',
            new_name='city',
        ),
    ]
