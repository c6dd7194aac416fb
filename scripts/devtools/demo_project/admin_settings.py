"""
The admin on one app. The admin's own tables have a database to themselves.
"""

import os
import secrets
from pathlib import Path
from typing import Any

APP = os.environ["DEMO_APP"]
FOLDER = Path(os.environ["DEMO_FOLDER"])


class Router:
    def db_for_read(self, model: Any, **hints: Any) -> str:
        return "data" if model._meta.app_label == APP else "default"

    db_for_write = db_for_read

    def allow_migrate(self, db: str, app_label: str, **hints: Any) -> bool:
        return db == "default" and app_label != APP


ALLOWED_HOSTS = ["127.0.0.1", "localhost"]
DATABASES = {
    alias: {"ENGINE": "django.db.backends.sqlite3", "NAME": FOLDER / name}
    for alias, name in [("default", "admin.sqlite3"), ("data", "data.sqlite3")]
}
DATABASE_ROUTERS = [Router()]
DEBUG = True
INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    APP,
]
MIDDLEWARE = [
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
]
ROOT_URLCONF = "devtools.demo_project.urls"
SECRET_KEY = secrets.token_urlsafe(50)
STATIC_URL = "/static/"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
TIME_ZONE = "UTC"
