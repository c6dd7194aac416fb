import unittest

from composite_inspectdb.base import (
    SAMPLES,
    inspect,
    installed,
    needs_samples,
    sqlite_database,
)

from django.conf import settings
from django.contrib import admin
from django.db import connection
from django.test import override_settings
from django.urls import path

from .base import AdminTestCase
from .pages import Page, admin_url, change_url


class Router:
    def db_for_read(self, model, **hints):
        return "mondial" if model._meta.app_label.startswith("legacy") else None

    db_for_write = db_for_read


@needs_samples
@unittest.skipUnless(connection.vendor == "sqlite", "One run is enough.")
@override_settings(DATABASE_ROUTERS=[Router()])
class MondialTests(AdminTestCase):
    def setUp(self):
        super().setUp()
        source = SAMPLES / "mondial" / "mondial.sqlite3"
        self.database = self.enterContext(sqlite_database("mondial", source))
        models = inspect(self.database)
        self.app = self.enterContext(installed(models, settings.INSTALLED_APPS))

    def dump(self, model):
        with self.database.cursor() as cursor:
            cursor.execute(f'SELECT * FROM "{model._meta.db_table}"')
            return cursor.fetchall()

    def test_every_model(self):
        models = [m for m in self.app.get_models() if not m._meta.pk.auto_created]
        self.assertEqual(len(models), 44)
        site = admin.AdminSite(name="admin")
        site.register(models)

        class urls:
            urlpatterns = [path("admin/", site.urls)]

        self.enterContext(self.settings(ROOT_URLCONF=urls))
        for model in models:
            with self.subTest(model.__name__):
                before = self.dump(model)
                response = self.client.get(admin_url(model, "changelist"))
                obj = response.context["cl"].result_list[0]
                self.assertIn(change_url(obj), Page(response).links)
                self.submit(change_url(obj))
                self.assertEqual(self.dump(model), before)
                response = self.client.get(admin_url(model, "history", obj.pk))
                self.assertContains(response, "No fields changed.")
