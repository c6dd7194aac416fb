from devtools.server_settings import DATABASES as SERVER_DATABASES

DATABASES = {"default": {"NAME": ":memory:", **SERVER_DATABASES["default"]}}
INSTALLED_APPS = ["django.contrib.contenttypes", "accounts", "shop"]
MIGRATION_MODULES = {app: f"stored.migrations.{app}" for app in ("accounts", "shop")}
SECRET_KEY = "only for tests"
TIME_ZONE = "UTC"
