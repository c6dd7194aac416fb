from django.db.models import F
from django.test import TestCase

from .models import Author, Book


class VirtualQueryTests(TestCase):
    """Book.pages only overrides `fields`."""

    @classmethod
    def setUpTestData(cls):
        author = Author.objects.create(name="a")
        cls.long = Book.objects.create(author=author, start=1, end=9)
        cls.short = Book.objects.create(author=author, start=1, end=2)

    def test_filter(self):
        self.assertSequenceEqual(Book.objects.filter(pages=(1, 9)), [self.long])
        self.assertSequenceEqual(Book.objects.exclude(pages=(1, 9)), [self.short])
        self.assertSequenceEqual(Book.objects.filter(pages__in=[(1, 2)]), [self.short])
        self.assertEqual(Author.objects.filter(book__pages__gt=(1, 2)).count(), 1)

    def test_values_and_order_by(self):
        books = Book.objects.order_by("-pages")
        self.assertSequenceEqual(
            books.values_list("pages", flat=True), [(1, 9), (1, 2)]
        )
        self.assertEqual(books.annotate(copy=F("pages"))[0].copy, (1, 9))

    def test_only_and_defer(self):
        book = Book.objects.only("pages").first()
        self.assertEqual(book.get_deferred_fields(), {"author_id"})
        book = Book.objects.defer("pages").first()
        self.assertEqual(book.get_deferred_fields(), {"start", "end"})

    def test_update(self):
        Book.objects.filter(pk=self.long.pk).update(pages=(3, 4))
        self.short.start = self.short.end = 7
        self.short.save(update_fields=["pages"])
        self.assertCountEqual(
            Book.objects.values_list("start", "end"), [(3, 4), (7, 7)]
        )
