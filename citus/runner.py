from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.runner import DiscoverRunner


class SchemaRunner(DiscoverRunner):
    """Migrate a schema of the cluster's database, and drop it afterwards."""

    def setup_databases(self, **kwargs: Any) -> None:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM pg_extension WHERE extname = 'citus'")
            if not cursor.fetchone():
                raise CommandError(
                    f"The database {connection.settings_dict['NAME']} has no citus "
                    "extension. Set TEST_CITUS_DATABASE to the cluster's."
                )
            self.teardown_databases(None)
            cursor.execute(f"CREATE SCHEMA {settings.SCHEMA}")
        call_command("migrate", verbosity=0)

    def teardown_databases(self, old_config: None, **kwargs: Any) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"DROP SCHEMA IF EXISTS {settings.SCHEMA} CASCADE")
