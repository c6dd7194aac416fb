DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3"}}
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django_filters",
    "rest_framework",
    "taggit",
    "shop",
]
ROOT_URLCONF = "shop.api"
SECRET_KEY = "only for tests"
