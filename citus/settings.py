import os

from devtools.servers import CITUS, DATABASE_NAME

# A new database wouldn't be part of the cluster, so the tests use a schema.
SCHEMA = f"test_{DATABASE_NAME}"
DATABASES = {
    "default": {
        **CITUS.get_settings(
            "postgresql", os.environ.get("TEST_CITUS_DATABASE", "postgres")
        ),
        "OPTIONS": {"options": f"-c search_path={SCHEMA} -c citus.shard_count=8"},
    }
}
INSTALLED_APPS = ["blog"]
SECRET_KEY = "only for tests"
TEST_RUNNER = "runner.SchemaRunner"
