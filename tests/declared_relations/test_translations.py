import pickle
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from urllib.parse import unquote

from composite_admin import pages

from django.contrib.auth.models import User
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import FETCH_PEERS, Count, F, FilteredRelation, Prefetch, Q
from django.test import (
    TestCase,
    TransactionTestCase,
    override_settings,
    skipUnlessDBFeature,
)
from django.utils import translation

from .models import Article, Page
from .urls import site


def populate(model):
    """a is in German and French, b in French, and c in neither."""
    if model._meta.is_composite_pk:
        keys = [(1, 1), (2, 1), (2, 2)]
    else:
        keys = [1, 2, 3]
    a, b, c = (model.objects.create(pk=pk, name=n) for pk, n in zip(keys, "abc"))
    a.translations.create(lang="de", title="Zug")
    a.translations.create(lang="fr", title="Train", approved=False)
    b.translations.create(lang="fr", title="Bateau")
    return a, b, c


def titles(articles):
    return [str(getattr(article, "translation", "-")) for article in articles]


class SingleKeyTests(TestCase):
    model = Article

    @classmethod
    def setUpTestData(cls):
        cls.a, cls.b, cls.c = populate(cls.model)

    def setUp(self):
        self.enterContext(translation.override("de"))
        self.articles = self.model.objects.all()
        self.text_model = self.model._meta.get_field("translation").related_model

    def assertNames(self, queryset, names):
        self.assertEqual("".join(article.name for article in queryset), names)

    def test_access(self):
        with self.assertNumQueries(1):
            self.assertEqual(self.a.translation.title, "Zug")
            self.assertIs(self.a.translation.article, self.a)
        with self.assertRaises(self.text_model.DoesNotExist):
            self.b.translation

    def test_cached_until_refreshed(self):
        self.assertEqual(titles([self.a]), ["Zug"])
        with translation.override("fr"):
            self.assertEqual(titles([self.a]), ["Zug"])
            self.a.refresh_from_db()
            self.assertEqual(titles([self.a]), ["Train"])

    def test_assignment(self):
        self.c.translation = self.text_model(lang="de", title="Auto")
        self.c.translation.save()
        self.assertEqual(titles(self.articles), ["Zug", "-", "Auto"])

    def test_loading(self):
        for queries, queryset in [
            (1, self.articles.select_related("translation")),
            (1, self.articles.select_related("translation").defer("translation__lang")),
            (2, self.articles.prefetch_related("translation")),
            (2, self.articles.fetch_mode(FETCH_PEERS)),
        ]:
            with self.subTest(queries), self.assertNumQueries(queries):
                self.assertEqual(titles(queryset), ["Zug", "-", "-"])

    def test_prefetch_with_queryset(self):
        prefetch = Prefetch("translation", self.text_model.objects.filter(approved=1))
        with translation.override("fr"), self.assertNumQueries(2):
            found = titles(self.articles.prefetch_related(prefetch))
        self.assertEqual(found, ["-", "Bateau", "-"])

    @skipUnlessDBFeature("has_select_for_update_of")
    def test_select_for_update(self):
        articles = self.articles.select_related("translation")
        articles = articles.filter(translation__title="Zug")
        self.assertNames(articles.select_for_update(of=["translation"]), "a")

    def test_untranslated_articles_stay(self):
        order = F("translation__title").asc(nulls_first=True)
        self.assertNames(self.articles.order_by(order, "name"), "bca")
        self.assertEqual(len(self.articles.order_by("translation")), 3)
        self.assertNames(self.articles.exclude(translation__title="Zug"), "bc")
        self.assertNames(self.articles.exclude(translation__title="Train"), "abc")
        self.assertSequenceEqual(
            self.articles.values_list("translation__title", flat=True),
            ["Zug", None, None],
        )

    def test_filters(self):
        self.assertNames(self.articles.filter(translation__title="Train"), "")
        self.assertNames(self.articles.filter(translation=self.a.translation), "a")
        self.assertNames(self.articles.filter(translation__isnull=True), "bc")
        both = self.articles.filter(translation__title="Zug", translations__lang="fr")
        self.assertNames(both, "a")
        self.assertNames(self.articles.filter(pk__in=both.values("pk")), "a")
        texts = self.text_model.objects.filter(article__translation__title="Zug")
        self.assertEqual([text.title for text in texts], ["Train", "Zug"])

    def test_filtered_relation(self):
        french = FilteredRelation("approved", condition=Q(approved__lang="fr"))
        articles = self.articles.annotate(french=french)
        self.assertNames(articles.filter(french__isnull=False), "b")

    def test_switching_language(self):
        queryset = self.articles.select_related("translation")
        matching = self.articles.filter(translation__title="Bateau")
        self.assertEqual(titles(queryset.all()), ["Zug", "-", "-"])
        self.assertNames(matching.all(), "")
        with translation.override("fr"):
            self.assertEqual(titles(queryset.all()), ["Train", "Bateau", "-"])
            self.assertNames(matching.all(), "b")

    def test_pickle(self):
        queryset = self.articles.select_related("translation")
        queryset.query = pickle.loads(pickle.dumps(queryset.query))
        self.assertEqual(titles(pickle.loads(pickle.dumps(queryset))), ["Zug", *"--"])

    def test_several_matches(self):
        self.a.translations.create(lang="de", title="Bahn")
        with self.assertRaises(self.text_model.MultipleObjectsReturned):
            self.a.translation
        msg = f"translation matches 2 {self.text_model.__name__} objects for the key 1"
        with self.assertRaisesMessage(self.text_model.MultipleObjectsReturned, msg):
            list(self.articles.prefetch_related("translation"))
        self.assertNames(self.articles.select_related("translation"), "aabc")

    def test_manager(self):
        with self.assertNumQueries(1):
            self.assertIs(self.a.approved.get().article, self.a)
        self.assertEqual(self.a.approved(manager="other").get().title, "Zug")
        self.assertEqual(self.a.translations.count(), 2)

    def test_manager_changes_only_matching_rows(self):
        self.assertEqual(self.a.approved.update(title="Bahn"), 1)
        self.a.approved.clear()
        self.a.approved.create(lang="it", title="Treno")
        self.assertEqual(self.a.approved.all().delete()[0], 1)
        self.assertEqual(self.a.translations.get().title, "Train")

    async def test_async(self):
        self.assertEqual(await self.a.approved.acount(), 1)
        with translation.override("fr"):
            article = await self.articles.select_related("translation").aget(name="a")
        self.assertEqual(titles([article]), ["Train"])

    def test_prefetch_many(self):
        with self.assertNumQueries(3):
            counts = [
                (len(article.approved.all()), len(article.translations.all()))
                for article in self.articles.prefetch_related(
                    "approved", "translations"
                )
            ]
        self.assertEqual(counts, [(1, 2), (1, 1), (0, 0)])
        first = Prefetch("approved", self.text_model.objects.all()[:1], "first")
        self.assertEqual(self.articles.prefetch_related(first)[0].first[0].title, "Zug")

    def test_many_in_queries(self):
        self.assertNames(self.articles.filter(approved__lang="fr"), "b")
        self.assertNames(self.articles.exclude(approved__lang="fr"), "ac")
        self.assertNames(self.articles.exclude(approved__isnull=True), "ab")
        counted = self.articles.annotate(n=Count("approved")).order_by("name")
        self.assertEqual([article.n for article in counted], [1, 1, 0])

    def test_update_and_delete(self):
        self.articles.filter(translation__title="Zug").update(name="z")
        self.assertNames(self.articles.all(), "bcz")
        with self.assertNumQueries(2):
            self.assertEqual(self.a.delete()[0], 3)

    @override_settings(ROOT_URLCONF="declared_relations.urls")
    def test_admin(self):
        self.assertEqual(site.check(None), [])
        self.client.force_login(User.objects.create_superuser("super"))
        url = pages.admin_url(self.model, "changelist")
        response = self.client.get(url, {"o": "2"})
        self.assertContains(response, '<td class="field-translation">Zug</td>')
        self.assertEqual(self.client.get(url, {"q": "Z"}).context["cl"].result_count, 1)
        links = pages.Page(self.client.get(pages.change_url(self.a))).links
        self.assertIn(
            unquote(pages.change_url(self.a.translation)), map(unquote, links)
        )
        self.assertEqual(self.client.get(pages.change_url(self.c)).status_code, 200)


class CompositeKeyTests(SingleKeyTests):
    model = Page


class ThreadTests(TransactionTestCase):
    available_apps = ["declared_relations"]

    def test_languages_do_not_mix(self):
        populate(Page)
        queryset = Page.objects.select_related("translation")
        barrier = Barrier(2, timeout=30)

        def read(language):
            with translation.override(language):
                barrier.wait()
                try:
                    return {tuple(titles(queryset.all())) for _ in range(20)}
                finally:
                    # SQLite's close() leaves an in-memory database open.
                    BaseDatabaseWrapper.close(connections["default"])

        with ThreadPoolExecutor(2) as pool:
            german, french = pool.map(read, ["de", "fr"])
        self.assertEqual(german, {("Zug", "-", "-")})
        self.assertEqual(french, {("Train", "Bateau", "-")})
