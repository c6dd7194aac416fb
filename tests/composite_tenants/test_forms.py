from django.forms import inlineformset_factory, modelform_factory
from django.test import skipUnlessDBFeature

from .base import TenantTestCase
from .models import (
    Address,
    Basket,
    Customer,
    Invoice,
    Kennel,
    Line,
    Order,
    Pet,
    Product,
    Receipt,
    RushOrder,
    Visit,
)


def make_form(model, data=None, instance=None, **options):
    if "exclude" not in options:
        options.setdefault("fields", "__all__")
    return modelform_factory(model, **options)(data, instance=instance)


class FixedMemberTests(TenantTestCase):
    def check_fixed(self, model, get_instance=lambda: None, data=(), **options):
        self.assertOffers(
            make_form(model, None, get_instance(), **options),
            "customer",
            self.ann,
            self.cy,
        )
        form = make_form(
            model, {**dict(data), "customer": "2,1"}, get_instance(), **options
        )
        self.assertDisagrees(form)
        self.assertEqual(form.instance.tenant, 1)
        self.assertOffers(form, "customer", self.ann, self.cy)
        saved = make_form(
            model, {**dict(data), "customer": "1,2"}, get_instance(), **options
        ).save()
        self.assertEqual(model.objects.get(pk=saved.pk).customer, self.cy)

    def test_default_in_the_key(self):
        self.check_fixed(Order)

    def test_links_of_a_child(self):
        self.assertOffers(make_form(RushOrder), "couriers", self.ann, self.cy)
        form = make_form(RushOrder, {"customer": "1,1", "couriers": ["2,1"]})
        self.assertDisagrees(form, "couriers")

    def test_unique_within_the_tenant(self):
        Product.objects.create(name="taken", code=1)
        Product.objects.create(tenant=2, name="free", code=2)
        existing = Product.objects.create(name="own", code=3)
        for instance in (None, existing):
            for name, code, count in [("taken", 2, 1), ("free", 1, 1), ("free", 2, 0)]:
                with self.subTest(instance=instance, name=name, code=code):
                    form = make_form(Product, {"name": name, "code": code}, instance)
                    self.assertEqual(len(form.non_field_errors()), count)

    def test_not_editable(self):
        Receipt.objects.create(customer=self.ann)
        self.check_fixed(Receipt, Receipt.objects.get)

    def test_excluded(self):
        Invoice.objects.create(customer=self.ann)
        self.check_fixed(Invoice, Invoice.objects.get, exclude=["tenant"])

    def test_given_to_the_instance(self):
        self.check_fixed(Address, lambda: Address(tenant=1), {"line": 1})

    def test_disabled_input(self):
        invoice = Invoice.objects.create(customer=self.ann)
        form = make_form(
            Invoice, {"customer": "2,1"}, invoice, fields=["tenant", "customer"]
        )
        form.fields["tenant"].disabled = True
        self.assertOffers(form, "customer", self.ann, self.cy)
        self.assertDisagrees(form)

    def test_set_after_the_form_was_made(self):
        form = make_form(Address, {"customer": "2,1", "line": 1})
        form.instance.tenant = 1
        self.assertDisagrees(form)

    def test_left_out_of_fields_is_not_fixed(self):
        invoice = Invoice.objects.create(customer=self.ann)
        self.assertEqual(
            make_form(Invoice, {"customer": "2,1"}, invoice).save().tenant, 2
        )

    def test_given_through_an_object_is_not_fixed(self):
        form = make_form(Invoice, {"customer": "2,1"}, Invoice(customer=self.ann))
        self.assertEqual(form.save().tenant, 2)

    def test_never_every_member(self):
        form = make_form(
            Address, {"customer": "2,1", "line": 1}, Address(tenant=1, code=1)
        )
        self.assertEqual(form.save().pk, (2, 1, 1))

    def test_clearing_keeps_a_fixed_member(self):
        invoice = Invoice.objects.create(customer=self.ann)
        make_form(Invoice, {"customer": ""}, invoice, exclude=["tenant"]).save()
        self.assertEqual(
            Invoice.objects.values_list("tenant", "customer_code").get(), (1, None)
        )

    def test_own_queryset(self):
        form = make_form(Order, {"customer": "2,1"})
        form.fields["customer"].queryset = Customer.objects.filter(tenant=1, code=2)
        self.assertOffers(form, "customer", self.cy)
        self.assertIs(form.has_error("customer", "invalid_choice"), True)

    def test_many_to_many(self):
        self.assertOffers(make_form(Order), "watchers", self.ann, self.cy)
        form = make_form(Order, {"customer": "1,1", "watchers": ["1,2", "2,1"]})
        self.assertDisagrees(form, "watchers")

    def test_inline(self):
        order = Order.objects.create(tenant=2, customer=self.bob)
        formset_class = inlineformset_factory(Order, Line, fields="__all__", extra=1)
        formset = formset_class(instance=order)
        for form in (formset.forms[0], formset.empty_form):
            self.assertOffers(form, "customer", self.bob)
        data = {
            "line_set-TOTAL_FORMS": 1,
            "line_set-INITIAL_FORMS": 0,
            "line_set-0-customer": "1,1",
        }
        self.assertDisagrees(formset_class(data, instance=order).forms[0])


@skipUnlessDBFeature("supports_stored_generated_columns")
class GeneratedMemberTests(TenantTestCase):
    def setUp(self):
        self.dog, _ = (
            Pet.objects.create(kind=kind, number=1) for kind in ("dog", "cat")
        )

    def test_constant(self):
        self.assertOffers(make_form(Kennel), "pet", self.dog)
        self.assertDisagrees(make_form(Kennel, {"pet": "cat,1"}), "pet")
        make_form(Kennel, {"pet": "dog,1"}).save()
        self.assertEqual(Kennel.objects.get().pet, self.dog)

    def test_expression(self):
        self.assertDisagrees(make_form(Basket, {"label": "DOG", "pet": "cat,1"}), "pet")
        make_form(Basket, {"label": "DOG", "pet": "dog,1"}).save()
        self.assertEqual(Basket.objects.get().pet, self.dog)


class LateMemberTests(TenantTestCase):
    message = (
        "the object that was assigned to 'customer' has tenant=2, which has since been"
        " set to 1."
    )

    def test_save(self):
        for obj in (Visit(number=1, customer=self.bob), Invoice(customer=self.bob)):
            obj.tenant = 1
            for save in (obj.save, lambda: type(obj).objects.bulk_create([obj])):
                with (
                    self.subTest(obj=obj),
                    self.assertRaisesMessage(ValueError, self.message),
                ):
                    save()

    def test_set_again(self):
        for name, value in [
            ("customer", self.cy),
            ("customer_pk", (1, 2)),
            ("customer_code", 2),
        ]:
            with self.subTest(name):
                invoice = Invoice(customer=self.bob)
                invoice.tenant = 1
                setattr(invoice, name, value)
                invoice.save()
                self.assertEqual(invoice.customer, self.cy)

    def test_set_back(self):
        invoice = Invoice(customer=self.bob)
        invoice.tenant = 1
        invoice.tenant = 2
        invoice.save()
        self.assertEqual(invoice.customer, self.bob)

    def test_given_by_name_or_saved(self):
        for invoice in (
            Invoice(tenant=2, customer=self.bob),
            Invoice.objects.create(customer=self.bob),
        ):
            invoice.tenant = 1
            invoice.save()
            self.assertEqual(invoice.customer, self.ann)
