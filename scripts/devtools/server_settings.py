"""Settings for Django's runtests.py on the server that TEST_VENDOR names."""

import os
from typing import Any

from devtools import servers


def database(vendor: str, name: str) -> dict[str, Any]:
    server = servers.SERVERS[vendor]
    return {
        "ENGINE": f"django.db.backends.{vendor}",
        "NAME": name,
        "HOST": server.host,
        "PORT": server.port,
        "USER": server.user,
        "PASSWORD": server.password,
        "TEST": {"CHARSET": "utf8mb4"} if vendor == "mysql" else {},
    }


DATABASES = {
    alias: database(os.environ["TEST_VENDOR"], f"django_composite_{alias}")
    for alias in ("default", "other")
}
SECRET_KEY = "only for tests"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
USE_TZ = False
