"""
A project without composite keys, at work. Before and after each phase it calls
getppid(), where callgrind writes out its count. It prints each phase's CPU
time.
"""

import gc
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

seconds: dict[str, float] = {}


@contextmanager
def phase(name: str) -> Iterator[None]:
    # When a full collection comes due is chance, and it can outweigh a phase.
    gc.collect()
    os.getppid()
    start = time.process_time()
    yield
    seconds[name] = time.process_time() - start
    os.getppid()


def define_models(count: int) -> list[Any]:
    from django.db import models

    defined: list[Any] = []
    for number in range(count):
        fields = {
            "__module__": "keys.models",
            "name": models.CharField(max_length=40),
            "quantity": models.IntegerField(default=0),
            "created": models.DateTimeField(null=True),
            "is_active": models.BooleanField(default=True),
            # Half of the targets are loaded later.
            "parent": models.ForeignKey(
                f"M{number ^ 1}", models.CASCADE, null=True, related_name="children"
            ),
        }
        if number % 10 == 9:
            fields["peers"] = models.ManyToManyField(defined[-2])
        defined.append(type(f"M{number}", (models.Model,), fields))
    return defined


def main(count: int) -> None:
    with phase("Importing"):
        import django.contrib.admin
        import django.core.handlers.wsgi
        import django.core.management
        import django.db.backends.sqlite3.base
        from django.apps import AppConfig
        from django.conf import settings
        from django.db import connection
        from django.db.migrations.state import ModelState, ProjectState

    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
    models: list[Any] = []

    class Config(AppConfig):
        name = "keys"

        def import_models(self) -> None:
            super().import_models()
            models.extend(define_models(count))

    apps = ["django.contrib.contenttypes", "django.contrib.auth"]
    apps.append(Config("keys", import_module("keys")))
    settings.configure(DATABASES={"default": database}, INSTALLED_APPS=apps)
    with phase(f"``django.setup()``, {count} models"):
        django.setup()
        for model in models:
            model._meta.get_fields()

    Model, Parent = models[:2]
    with connection.schema_editor() as editor:
        editor.create_model(Model)
        editor.create_model(Parent)
    parent = Parent.objects.create()
    with phase("Creating instances"):
        instances = [Model(name="a", quantity=n, parent=parent) for n in range(count)]
    with phase("``save()``, inserting"):
        for instance in instances:
            instance.save()
    with phase("``save()``, updating"):
        for instance in instances:
            instance.save()
    with phase("Loading instances"):
        for _ in range(10):
            list(Model.objects.all())
    with phase("Compiling a filter"):
        for n in range(count):
            Model.objects.filter(name="a", quantity__gt=n).query.sql_with_params()
    with phase("Compiling a join"):
        for n in range(count):
            joined = Model.objects.select_related("parent").filter(parent__quantity=n)
            joined.query.sql_with_params()
    with phase("Rendering migration state"):
        state = ProjectState()
        for model in models[:100]:
            state.add_model(ModelState.from_model(model))
        state.apps
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(int(sys.argv[1]))
