"""Register every model that has a key, make a user, and serve the admin."""

import secrets
import sys

import django
from django.apps import apps
from django.conf import settings
from django.contrib import admin
from django.contrib.auth import get_user_model
from django.core.management import call_command

LIST_COLUMNS = 6


def register_models() -> None:
    for model in apps.get_app_config(settings.APP).get_models():
        opts = model._meta
        if not opts.managed and opts.pk is opts.auto_field and opts.pk.auto_created:
            print(f"Left out {opts.db_table}, which has no key.")
        elif not admin.site.is_registered(model):
            # The raw values of relations cost no query, and may be dangling.
            columns = [field.attname for field in opts.concrete_fields]
            admin.site.register(model, list_display=columns[:LIST_COLUMNS])


def main(port: str) -> None:
    django.setup()
    call_command("migrate", verbosity=0)
    register_models()
    password = secrets.token_urlsafe(12)
    get_user_model().objects.create_superuser("admin", password=password)
    print(
        f"\nOpen http://127.0.0.1:{port}/admin/\nUser: admin\nPassword: {password}\n"
        "Changes go to a copy, which the next demo replaces.\n",
        flush=True,
    )
    call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)


if __name__ == "__main__":
    main(sys.argv[1])
