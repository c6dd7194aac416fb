"""Settings for Django's runtests.py on the backend that TEST_VENDOR names."""

import os
from typing import Any

from devtools import servers


def get_database(backend: str, alias: str) -> dict[str, Any]:
    database = {"ENGINE": servers.BACKENDS[backend].engine}
    if server := servers.get_server(backend):
        vendor = servers.BACKENDS[backend].vendor
        return {**server.get_settings(vendor, f"django_composite_{alias}"), **database}
    return database


DATABASES = {
    alias: get_database(os.environ["TEST_VENDOR"], alias)
    for alias in ("default", "other")
}
SECRET_KEY = "only for tests"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
USE_TZ = False
