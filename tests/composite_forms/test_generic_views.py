from django.http import Http404, HttpResponse
from django.test import RequestFactory, override_settings
from django.urls import path, reverse
from django.views.generic import DeleteView, DetailView, UpdateView

from .base import FormTestCase
from .models import Badge, User


class BadgeView(DetailView):
    model = Badge

    def render_to_response(self, context):
        return HttpResponse(context["object"].note)


urlpatterns = [
    path(
        "edit/<path:pk>/",
        UpdateView.as_view(model=Badge, fields="__all__", success_url="/"),
    ),
    path("delete/<path:pk>/", DeleteView.as_view(model=Badge, success_url="/")),
    path("badge/<path:pk>/", BadgeView.as_view(), name="badge"),
]


@override_settings(ROOT_URLCONF=__name__)
class GenericViewTests(FormTestCase):
    def test_detail(self):
        for note, kind in enumerate(["a,b", "a/b", "~2C", "100%?#", "é ", ""]):
            badge = Badge.objects.create(owner=self.ann, kind=kind, note=note)
            with self.subTest(kind):
                response = self.client.get(reverse("badge", args=[badge.pk]))
                self.assertEqual(response.text, str(note))

    def test_update_and_delete(self):
        for kind in "ab":
            Badge.objects.create(owner=self.ann, kind=kind)
        self.client.post("/edit/101,1,a/", {"kind": "c", "note": "new"})
        self.client.post("/delete/101,1,b/")
        self.assertEqual(Badge.objects.values_list("kind", "note").get(), ("a", "new"))

    def test_malformed_key(self):
        view = DetailView.as_view(model=User)
        for key in ["101", "a,b", "101,1,1", "101,~", "101,9", "101,\0"]:
            with self.subTest(key), self.assertRaises(Http404):
                view(RequestFactory().get("/"), pk=key)
