from django.test import override_settings

from .browser import BrowserTestCase
from .models import Author, Post, Quote, Tenant
from .pages import admin_url, change_url

HANDLE = '"<b>,/_2C?#%$& é'


@override_settings(ROOT_URLCONF="composite_admin.urls")
class SeleniumTests(BrowserTestCase):
    available_apps = ["composite_admin", *BrowserTestCase.available_apps]

    def setUp(self):
        super().setUp()
        self.tenant = Tenant.objects.create(id=1)
        self.ann = self.tenant.author_set.create(handle=HANDLE, name="Ann")
        self.bob = self.tenant.author_set.create(handle="b", name="Bob")

    def test_add_change_delete(self):
        self.open(admin_url(Author, "add"))
        self.select_option("#id_tenant", "1")
        self.fill(handle=HANDLE + "2", name="Al")
        self.save()
        self.follow("#result_list tbody a")
        self.assertEqual(self.find(".field-handle .readonly").text, HANDLE + "2")
        self.fill(name="Abe")
        self.save()
        self.assertEqual(Author.objects.get(handle=HANDLE + "2").name, "Abe")
        self.follow("#result_list tbody a")
        self.follow(".deletelink")
        self.follow("#content [type=submit]")
        self.assertSequenceEqual(Author.objects.all(), [self.ann, self.bob])

    def test_bulk_delete(self):
        self.tenant.author_set.create(handle="c", name="Cy")
        self.open(admin_url(Author, "changelist"))
        for row in (1, 3):
            self.find(f"#result_list tbody tr:nth-child({row}) .action-select").click()
        self.select_option("[name=action]", "delete_selected")
        self.follow("[name=index]")
        self.follow("#content [type=submit]")
        self.assertSequenceEqual(Author.objects.all(), [self.bob])

    def test_inline(self):
        for year in (2000, 2001):
            self.ann.award_set.create(year=year, title="old")
        self.open(change_url(self.ann))
        self.find("#award_set-group .add-row a").click()
        self.find("#id_award_set-1-DELETE").click()
        self.fill(**{"award_set-0-title": "new"})
        self.fill(**{"award_set-3-year": "2003", "award_set-3-title": "added"})
        self.save()
        self.assertCountEqual(
            self.ann.award_set.values_list("year", "title"),
            [(2000, "new"), (2003, "added")],
        )

    def test_related_object_popups(self):
        self.open(admin_url(Quote, "add"))
        self.select_option("#id_select", "1,b")
        self.open_popup("#add_id_select")
        self.select_option("#id_tenant", "1")
        self.fill(handle=HANDLE + "2", name="<i>Cy")
        self.close_popup("[name=_save]")
        cy = Author.objects.get(name="<i>Cy")
        self.assertSelectedOptions("#id_select", [str(cy.pk)])
        self.open_popup("#change_id_select")
        self.fill(name="<i>Cyril")
        self.close_popup("[name=_save]")
        self.assertEqual(self.find("#id_select option:checked").text, "<i>Cyril")
        self.open_popup("#delete_id_select")
        self.close_popup("#content [type=submit]")
        self.assertSelectOptions("#id_select", ["", str(self.ann.pk), "1,b"])
        self.assertSequenceEqual(Author.objects.all(), [self.ann, self.bob])

    def test_raw_id(self):
        self.open(admin_url(Quote, "add"))
        for name, row in [("raw", 1), ("many_raw", 1), ("many_raw", 2)]:
            self.open_popup(f"#lookup_id_{name}")
            self.close_popup(f"#result_list tbody tr:nth-child({row}) a")
        self.save()
        quote = Quote.objects.get(raw=self.ann)
        self.assertSequenceEqual(quote.many_raw.all(), [self.ann, self.bob])

    def test_autocomplete(self):
        self.open(admin_url(Quote, "add"))
        for name, term in [("auto", "Ann"), ("many_auto", "Ann"), ("many_auto", "Bob")]:
            self.find(f".field-{name} .select2-selection").click()
            search = self.selenium.switch_to.active_element
            search.send_keys(term)
            self.wait_until(lambda _: self.find(".select2-results").text == term)
            search.send_keys("\n")
        self.open_popup("#change_id_auto")
        self.assertEqual(self.find(".field-handle .readonly").text, HANDLE)
        self.close_popup("[name=_save]")
        self.save()
        quote = Quote.objects.get(auto=self.ann)
        self.assertSequenceEqual(quote.many_auto.all(), [self.ann, self.bob])

    def test_filter_horizontal(self):
        post = Post.objects.create(tenant=self.tenant, title="a")
        post.readers.add(self.bob)
        self.open(change_url(post))
        self.find("#id_readers_from option").click()
        self.find("#id_readers_add").click()
        self.select_option("#id_readers_to", "1,b")
        self.find("#id_readers_remove").click()
        self.save()
        self.assertSequenceEqual(post.readers.all(), [self.ann])
