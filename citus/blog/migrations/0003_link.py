"""A later model is distributed by the migration that creates it."""

import django.db.models.deletion
from django.db import migrations, models

DISTRIBUTE = """
SET LOCAL citus.enable_local_reference_table_foreign_keys = off;
SET LOCAL citus.multi_shard_modify_mode = sequential;
SELECT create_distributed_table('blog_link', 'tenant_id');
"""


class Migration(migrations.Migration):
    dependencies = [("blog", "0002_distribute")]
    operations = [
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "tenant",
                        "id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("id", models.BigAutoField(primary_key=False)),
                (
                    "tenant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="blog.tenant"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        enclosed_fields=("tenant", None),
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="links",
                        to="blog.page",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        enclosed_fields=("tenant", None),
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="backlinks",
                        to="blog.page",
                    ),
                ),
            ],
        ),
        migrations.RunSQL(DISTRIBUTE),
    ]
