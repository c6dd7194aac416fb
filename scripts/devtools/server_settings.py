"""Settings for Django's runtests.py on the backend that TEST_VENDOR names."""

import os
from typing import Any

from devtools import servers


def get_database(backend: servers.Backend, alias: str) -> dict[str, Any]:
    database = {"ENGINE": backend.engine, "OPTIONS": dict(backend.options)}
    if backend.server is None:
        return database
    name = f"{servers.DATABASE_NAME}_{alias}"
    return {**backend.server.get_settings(backend.vendor, name), **database}


DATABASES = {
    alias: get_database(servers.BACKENDS[os.environ["TEST_VENDOR"]], alias)
    for alias in ("default", "other")
}
SECRET_KEY = "only for tests"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
USE_TZ = False
