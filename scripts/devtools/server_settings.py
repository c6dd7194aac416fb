"""Settings for Django's runtests.py on the server that TEST_VENDOR names."""

import os

from devtools import servers

vendor = os.environ["TEST_VENDOR"]

DATABASES = {
    alias: servers.SERVERS[vendor].get_settings(vendor, f"django_composite_{alias}")
    for alias in ("default", "other")
}
SECRET_KEY = "only for tests"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
USE_TZ = False
