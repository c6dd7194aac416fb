"""Text from before a key changed reads as a missing object, or as nobody."""

from unittest import mock

from asgiref.sync import async_to_sync

from django.contrib import auth
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.contrib.sessions.backends.signed_cookies import SessionStore
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.test import TestCase

from .models import City, Tag


class FormerKeyTests(TestCase):
    def test_generic_references(self):
        for model, text in [(City, "7"), (City, "1,2,3,4,5"), (User, "1,7")]:
            with self.subTest(model=model, text=text):
                content_type = ContentType.objects.get_for_model(model)
                notes = Tag.objects.filter(
                    pk=Tag.objects.create(content_type=content_type, object_id=text).pk
                )
                self.assertIsNone(notes.get().content_object)
                self.assertIsNone(
                    notes.prefetch_related("content_object").get().content_object
                )
                with self.assertRaises(model.DoesNotExist):
                    content_type.get_object_for_this_type(pk=text)

    def get_request(self, user_id):
        request = HttpRequest()
        request.session = SessionStore()
        request.session[auth.SESSION_KEY] = user_id
        request.session[auth.BACKEND_SESSION_KEY] = (
            "django.contrib.auth.backends.ModelBackend"
        )
        return request

    def test_session(self):
        for model, text in [(City, "7"), (User, "1,7")]:
            with (
                self.subTest(text),
                mock.patch.object(auth, "get_user_model", lambda: model),
            ):
                self.assertIs(auth.get_user(self.get_request(text)).is_anonymous, True)
                self.assertIs(
                    async_to_sync(auth.aget_user)(self.get_request(text)).is_anonymous,
                    True,
                )

    def test_logging_in_again(self):
        request, user = self.get_request("1,7"), User.objects.create(username="ann")
        auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
        self.assertEqual(request.session[auth.SESSION_KEY], str(user.pk))

    def test_other_bad_text_is_still_an_error(self):
        with self.assertRaises(ValidationError):
            auth.get_user(self.get_request("seven"))
