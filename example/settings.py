import os
from pathlib import Path

INSTALLED_APPS = ["railway"]
DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": os.environ.get(
            "RAILWAY_DATABASE", Path(__file__).parent / "db.sqlite3"
        ),
    }
}
