from .base import MALFORMED, AdminTestCase
from .models import Profile, Quote
from .pages import Page, admin_url, change_url


class WidgetTests(AdminTestCase):
    def test_round_trip(self):
        profile = Profile.objects.create(author=self.ann)
        ann = self.ann
        quote = Quote.objects.create(
            select=ann, raw=ann, auto=ann, by_name=ann, profile=profile
        )
        quote.many_raw.add(ann, self.eve)
        quote.many_auto.add(ann, self.eve)
        before = Quote.objects.values().get()
        page = Page(self.client.get(change_url(quote)))
        self.assertEqual(page.data["many_raw"], ["1,a~2C/_,2,b"])
        self.assertIn(change_url(ann), page.links)
        self.submit(change_url(quote))
        self.assertEqual(Quote.objects.values().get(), before)
        self.assertSequenceEqual(quote.many_raw.all(), [ann, self.eve])
        self.assertSequenceEqual(quote.many_auto.all(), [ann, self.eve])

    def test_initial_from_url(self):
        query = {"many_auto": "1,b,2,b", "select": "2,b"}
        data = Page(self.client.get(admin_url(Quote, "add"), query)).data
        self.assertEqual((data["many_auto"], data["select"]), (["1,b", "2,b"], ["2,b"]))

    def test_malformed(self):
        names = ["select", "raw", "auto", "by_name", "profile", "many_raw", "many_auto"]
        for key in MALFORMED:
            with self.subTest(key):
                data = dict.fromkeys(names, key)
                response = self.submit(admin_url(Quote, "add"), data, status=200)
                self.assertCountEqual(response.context["adminform"].errors, names)

    def test_autocomplete(self):
        Profile.objects.create(author=self.eve, bio="Ann's friend")
        for name, key in [
            ("auto", "1,a~2C/_"),
            ("many_auto", "1,a~2C/_"),
            ("profile", "2,b"),
        ]:
            query = {"app_label": "composite_admin", "model_name": "quote"}
            query.update(field_name=name, term="Ann")
            with self.subTest(name):
                results = self.client.get("/admin/autocomplete/", query).json()[
                    "results"
                ]
                self.assertEqual([result["id"] for result in results], [key])
