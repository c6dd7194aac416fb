"""The recipe in docs/howto/partitioned-tables.txt."""

from django.db import migrations

DISTRIBUTE = """
SET LOCAL citus.enable_local_reference_table_foreign_keys = off;
SET LOCAL citus.multi_shard_modify_mode = sequential;
SELECT create_reference_table('blog_tenant');
SELECT create_reference_table('blog_tag');
SELECT create_distributed_table('blog_account', 'tenant_id');
SELECT create_distributed_table('blog_post', 'tenant_id');
SELECT create_distributed_table('blog_tagging', 'tenant_id');
SELECT create_distributed_table('blog_page', 'tenant_id');
"""


class Migration(migrations.Migration):
    dependencies = [("blog", "0001_initial")]
    operations = [migrations.RunSQL(DISTRIBUTE)]
