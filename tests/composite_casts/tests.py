from django.db import NotSupportedError
from django.db.models import (
    CharField,
    Exists,
    F,
    Func,
    OuterRef,
    Subquery,
    TextField,
    Value,
)
from django.db.models.fields import IntegerField
from django.db.models.functions import Cast
from django.test import TestCase

from .models import Change, Invoice, Line, Reading


class Text(Func):
    function = "CAST"
    template = "%(function)s(%(expressions)s AS %(db_type)s)"
    output_field = TextField()


class CastTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.invoice = Invoice.objects.create(tenant=1, code="a,b")
        cls.other = Invoice.objects.create(tenant=2, code="a,b")
        Line.objects.bulk_create([Line(id=1, invoice=cls.invoice), Line(id=2)])
        Change.objects.bulk_create([Change(object_id="1,a~2Cb"), Change(object_id="x")])

    def test_to_text(self):
        for cast in (Cast("pk", CharField()), Cast("pk", TextField()), Text("pk")):
            with self.subTest(cast):
                invoices = Invoice.objects.annotate(text=cast)
                self.assertEqual(invoices.get(tenant=1).text, "1,a~2Cb")
                self.assertSequenceEqual(
                    invoices.filter(text__in=Change.objects.values("object_id")),
                    [self.invoice],
                )

    def test_null_relation(self):
        texts = Line.objects.order_by("id").values_list(Cast("invoice", TextField()))
        self.assertSequenceEqual(texts, [("1,a~2Cb",), (None,)])

    def test_members_with_parameters(self):
        cast = Cast(Value(self.other.pk), TextField())
        self.assertEqual(Line.objects.annotate(text=cast)[0].text, "2,a~2Cb")

    def test_from_text(self):
        key = Cast(OuterRef("object_id"), Invoice._meta.pk)
        found = Change.objects.filter(Exists(Invoice.objects.filter(pk=key)))
        self.assertSequenceEqual(
            found.values_list(Cast("object_id", Invoice._meta.pk), flat=True),
            [self.invoice.pk],
        )

    def test_filter_by_key_from_text(self):
        key = self.invoice.pk
        changes = Change.objects.alias(key=Cast("object_id", Invoice._meta.pk))
        expected = Change.objects.get(object_id=str(key))
        self.assertEqual(changes.get(key=key), expected)
        self.assertEqual(changes.get(key__in=[tuple(key)]), expected)
        self.assertFalse(changes.filter(key__isnull=True))
        invoices = Invoice.objects.alias(
            key=Cast(Cast("pk", TextField()), Invoice._meta.pk)
        )
        self.assertCountEqual(invoices.filter(key=F("pk")), Invoice.objects.all())

    def test_subquery_of_keys_from_text(self):
        keys = Change.objects.order_by("id").values(
            key=Cast("object_id", Invoice._meta.pk)
        )
        for rhs in (keys, Subquery(keys)):
            with self.subTest(type(rhs)):
                self.assertEqual(Invoice.objects.get(pk__in=rhs), self.invoice)
                self.assertEqual(Invoice.objects.exclude(pk__in=rhs).get(), self.other)
                self.assertEqual(Line.objects.get(invoice__in=rhs).id, 1)
                self.assertEqual(Line.objects.exclude(invoice__in=rhs).get().id, 2)
        for rhs in (keys[:1], Subquery(keys[:1])):
            with self.subTest(type(rhs)):
                self.assertEqual(Invoice.objects.get(pk=rhs), self.invoice)
                self.assertEqual(Line.objects.get(invoice=rhs).id, 1)

    def test_unsupported_member(self):
        with self.assertRaisesMessage(NotSupportedError, "Reading.at is a"):
            list(Reading.objects.annotate(text=Cast("pk", TextField())))

    def test_other_types(self):
        with self.assertRaisesMessage(ValueError, "'pk' has several columns"):
            Invoice.objects.annotate(number=Cast("pk", IntegerField()))
