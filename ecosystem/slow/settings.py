from shop.settings import *  # noqa: F401, F403
from shop.settings import DATABASES, INSTALLED_APPS

# django-postgres-extra refuses to load without it. Nothing connects to it.
DATABASES = {**DATABASES, "partitioned": {"ENGINE": "psqlextra.backend"}}
INSTALLED_APPS = [
    "unfold.apps.BasicAppConfig",
    *INSTALLED_APPS,
    "django.contrib.staticfiles",
    "debug_toolbar",
    "django_extensions",
]
