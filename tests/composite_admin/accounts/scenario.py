from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth.admin import UserAdmin
from django.test import TestCase
from django.urls import path

from .models import Account

admin.site.register(Account, UserAdmin)
urlpatterns = [path("admin/", admin.site.urls)]


class UserAdminTests(TestCase):
    def test_change_password(self):
        ann = Account.objects.create_superuser("ann", pk=("a", 1))
        bob = Account.objects.create_superuser("bob", pk=("b/c", 1))
        self.client.force_login(ann)
        url = "/admin/accounts/account/b_2Fc,1/"
        data = {"password1": "secret", "password2": "secret", "usable_password": "true"}
        response = self.client.post(url + "password/", data)
        self.assertRedirects(response, url + "change/")
        self.assertIs(Account.objects.get(pk=bob.pk).check_password("secret"), True)
        self.assertEqual(LogEntry.objects.get().user, ann)
        self.assertContains(self.client.get("/admin/"), url + "change/")
        self.assertContains(self.client.get(url + "history/"), "<td>ann</td>")
        self.client.force_login(Account.objects.get(pk=bob.pk))
        self.assertNotContains(self.client.get("/admin/"), url + "change/")
