from datetime import date, timedelta

from django.db.models import Count
from django.test import TestCase

from .models import Book, Category, Currency, Offer, Product, ProxyProduct


class PriceTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        euro, soon = Currency.objects.create(code="EUR"), date.today() + timedelta(9)
        cls.unpriced, cls.book = Product.objects.create(), Book.objects.create()
        create = cls.book.prices.create
        create(amount=5, start=date(2000, 1, 1), end=date(2020, 1, 1), currency=euro)
        create(amount=10, start=date(2020, 1, 1), end=soon)
        Offer.objects.create(product=cls.book, amount=15, start=soon, currency=euro)

    def assertAmounts(self, name, expected, model=Product):
        """Compare a join, a join in a subquery, access and prefetching."""
        products = model.objects.filter(pk=self.book.pk)
        lookup = f"{name}__amount"
        joined = products.filter(**{f"{lookup}__gt": 0}).values_list(lookup, flat=True)
        self.assertCountEqual(joined, expected)
        for amount in [5, 10, 15]:
            inner = products.filter(**{lookup: amount}).values("pk")
            self.assertIs(products.filter(pk__in=inner).exists(), amount in expected)
            others = products.exclude(**{lookup: amount})
            self.assertIs(others.exists(), amount not in expected)
        querysets = [(2, products), (2, products.prefetch_related(name))]
        if is_single := model._meta.get_field(name).one_to_one:
            querysets.append((1, products.select_related(name)))
        for queries, queryset in querysets:
            with self.assertNumQueries(queries):
                found = getattr(queryset.get(), name, None)
                found = filter(None, [found]) if is_single else found.all()
                self.assertEqual([price.amount for price in found], expected)

    def test_valid_today(self):
        self.assertAmounts("price", [10])
        self.assertAmounts("price", [10], Book)

    def test_no_condition(self):
        self.assertAmounts("every_price", [5, 10, 15])

    def test_impossible_condition(self):
        self.assertAmounts("no_price", [])

    def test_condition_across_a_relation(self):
        self.assertAmounts("euro_prices", [5, 15])
        counted = Product.objects.annotate(n=Count("euro_prices")).order_by("pk")
        self.assertEqual([product.n for product in counted], [0, 2])

    def test_condition_with_subquery(self):
        self.assertAmounts("latest_price", [15])

    def test_declared_on_child(self):
        self.assertAmounts("cheap_prices", [5], Book)

    def test_declared_on_proxy(self):
        self.assertAmounts("first_price", [5], ProxyProduct)

    def test_inherited_foreign_key(self):
        self.assertAmounts("offer", [15])
        self.assertAmounts("offers", [15])
        self.assertIsInstance(self.book.offer, Offer)
        self.assertEqual(len(Product.objects.select_related("offer")), 2)


class SelfRelationTests(TestCase):
    def test_condition_on_the_same_table(self):
        root = Category.objects.create()
        child = Category.objects.create(parent=root)
        nephew = Category.objects.create(parent=root, twin=root)
        Category.objects.create(parent=root, twin=child)
        roots = Category.objects.filter(parent=None)
        self.assertSequenceEqual(roots.values_list("only_children"), [(child.pk,)])
        self.assertCountEqual(roots.values_list("nephews"), [(child.pk,), (nephew.pk,)])
