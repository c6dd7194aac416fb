"""The settings that django-simple-history's own runtests.py configures."""

from runtests import get_default_settings

globals().update(get_default_settings())
# Hashing would take most of the suite's time.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
