import re
from io import StringIO
from unittest import mock

from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.models import Group, Permission
from django.core import mail
from django.core.management import call_command
from django.test import TestCase, override_settings

from .models import Account, Person


@override_settings(
    AUTH_USER_MODEL="composite_m2m.Account", ROOT_URLCONF="composite_m2m.urls"
)
class UserModelTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.other, cls.account = (
            Account.objects.create_superuser(
                "secret",
                id=50,
                email=f"{tenant}@example.com",
                person=Person.objects.create(pk=(tenant, 1)).pk,
            )
            for tenant in (1, 2)
        )

    def test_login_and_session(self):
        data = {"username": "2@example.com", "password": "secret", "next": "/me/"}
        self.assertEqual(self.client.post("/login/", data, follow=True).text, "2,50")
        self.other.refresh_from_db()
        self.assertIsNone(self.other.last_login)

    def test_permissions(self):
        Account.objects.update(is_superuser=False)
        add, change = (
            Permission.objects.get(
                codename=f"{n}_membership", content_type__app_label="composite_m2m"
            )
            for n in ["add", "change"]
        )
        group = Group.objects.create()
        group.permissions.add(change)
        self.account.groups.add(group)
        self.account.user_permissions.add(add)
        other, account = Account.objects.order_by("pk")
        self.assertEqual(other.get_all_permissions(), set())
        self.assertEqual(
            account.get_all_permissions(),
            {"composite_m2m.add_membership", "composite_m2m.change_membership"},
        )

    @override_settings(
        MAILERS={
            "default": {"BACKEND": "django.core.mail.backends.locmem.EmailBackend"}
        }
    )
    def test_password_reset(self):
        form = PasswordResetForm({"email": "2@example.com"})
        self.assertIs(form.is_valid(), True)
        self.assertEqual(list(form.get_users("2@example.com")), [self.account])
        form.save(domain_override="example.com")
        link = re.search(r"/reset/\S+", mail.outbox[0].body)[0]
        passwords = {"new_password1": "another one", "new_password2": "another one"}
        self.client.post(self.client.get(link).url, passwords)
        self.assertEqual(
            [a.check_password("another one") for a in Account.objects.order_by("pk")],
            [False, True],
        )

    def test_createsuperuser(self):
        call_command(
            "createsuperuser",
            "--noinput",
            "--email=a@example.com",
            "--person=2,1",
            stdout=StringIO(),
        )
        self.assertEqual(Account.objects.get(email="a@example.com").person.pk, (2, 1))

    def test_createsuperuser_prompts(self):
        with (
            mock.patch("builtins.input", side_effect=["b@example.com", "1", "1,1"]),
            mock.patch("getpass.getpass", return_value="another one"),
        ):
            errors = StringIO()
            call_command(
                "createsuperuser", stdin=mock.Mock(), stdout=StringIO(), stderr=errors
            )
        self.assertIn("is not a valid key", errors.getvalue())
        self.assertEqual(Account.objects.get(email="b@example.com").tenant, 1)
