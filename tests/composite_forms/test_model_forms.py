import datetime

from django.db import IntegrityError, transaction
from django.forms import ModelChoiceField, model_to_dict, modelform_factory

from .base import FormTestCase
from .models import Badge, Line, Order, Post, Profile, Reading, Staff, Tenant, User

TIME = datetime.datetime(2020, 1, 2, 3, 4, 5, 6)


def form_for(model, *args, fields="__all__", exclude=None, **kwargs):
    return modelform_factory(model, fields=fields, exclude=exclude)(*args, **kwargs)


class FieldTests(FormTestCase):
    def test_default_fields(self):
        for model, expected in [
            (User, ["tenant", "number", "name"]),
            (Staff, ["tenant", "number", "name", "level"]),
            (Badge, ["owner", "kind", "note"]),
            (Post, ["tenant", "author", "title", "readers"]),
            (Order, ["tenant"]),
            (Line, ["tenant_no", "position", "order", "packer"]),
            (Reading, ["sensor", "time", "low", "high"]),
        ]:
            with self.subTest(model):
                self.assertEqual(list(form_for(model).fields), expected)

    def test_composite_means_its_members(self):
        for model, options, expected in [
            (Reading, {"fields": ["span", "key"]}, ["low", "high", "sensor", "time"]),
            (Reading, {"fields": ["pk", "time"]}, ["sensor", "time"]),
            (Reading, {"exclude": ["span"]}, ["sensor", "time"]),
            (Badge, {"exclude": ["pk"]}, ["note"]),
            (Order, {"fields": ["pk"]}, ["tenant"]),
            (Line, {"fields": ["pk"]}, ["tenant_no", "order", "position"]),
        ]:
            with self.subTest(model=model, options=options):
                self.assertEqual(list(form_for(model, **options).fields), expected)

    def test_excluded_relation_cannot_be_set_by_its_member(self):
        self.assertNotIn("packer_no", form_for(Line, exclude=["packer"]).fields)

    def test_member_can_be_named(self):
        self.assertEqual(
            list(form_for(Line, fields=["packer_no"]).fields), ["packer_no"]
        )

    def test_model_to_dict(self):
        badge = Badge(owner=self.bob, kind="gold")
        self.assertEqual(
            model_to_dict(badge, fields=["pk"]), {"owner": (101, 2), "kind": "gold"}
        )


class RelationTests(FormTestCase):
    def test_sets_all_members(self):
        badge = form_for(Badge, {"owner": "101,2", "kind": "gold"}).save()
        self.assertEqual(Badge.objects.get().pk, (101, 2, "gold"))
        self.assertEqual(badge.owner, self.bob)

    def test_many_to_many(self):
        data = {"tenant": 101, "title": "a", "readers": ["101,2", "102,1"]}
        post = form_for(Post, data).save()
        self.assertSequenceEqual(post.readers.all(), [self.bob, self.eve])
        self.assertIs(form_for(Post, data, instance=post).has_changed(), False)

    def test_shared_member_must_agree(self):
        post = Post.objects.create(author=self.ann, title="a")
        data = {"tenant": 101, "author": "102,1", "title": "a"}
        error = "This choice does not agree with the value of “tenant”."
        for kwargs in [
            {},
            {"instance": post},
            {"instance": Post(tenant=self.acme), "exclude": ["tenant"]},
            {"instance": Post.objects.get(), "exclude": ["tenant"]},
        ]:
            with self.subTest(kwargs):
                form = form_for(Post, data, **kwargs)
                self.assertEqual(form.errors, {"author": [error]})
        self.assertEqual(Post.objects.get().author, self.ann)

    def test_shared_member_and_relation_change_together(self):
        post = Post.objects.create(author=self.bob, title="a")
        data = {"tenant": 102, "author": "102,1", "title": "a"}
        form_for(Post, data, instance=post).save()
        self.assertEqual(Post.objects.get().author, self.eve)

    def test_member_moves_a_relation_without_input(self):
        post = Post.objects.create(author=self.bob, title="a")
        form = form_for(Post, {"tenant": 102}, fields=["tenant"], instance=post)
        self.assertIs(form.has_error("tenant", "invalid"), True)

    def test_fills_shared_member_without_input(self):
        form_for(Post, {"author": "102,1", "title": "a"}, exclude=["tenant"]).save()
        self.assertEqual(Post.objects.get().tenant, self.other)

    def test_named_member_must_agree(self):
        data = {"packer": "101,1", "packer_no": 2}
        form = form_for(Line, data, fields=["packer", "packer_no"])
        self.assertIs(form.has_error("packer", "shared_member"), True)

    def test_clear(self):
        post = Post.objects.create(author=self.bob, title="a")
        form_for(Post, {"tenant": 101, "title": "a"}, instance=post).save()
        self.assertEqual(
            Post.objects.values_list("tenant", "author").get(), (101, None)
        )

    def test_clear_without_posting_initial(self):
        post = Post.objects.create(author=self.bob, title="a")
        data = {"tenant": 101, "title": "a"}
        form_for(Post, data, instance=post, initial={"author": None}).save()
        self.assertIsNone(Post.objects.get().author)

    def test_required(self):
        form = form_for(Line, {"tenant_no": 101, "position": 1})
        self.assertEqual(form.errors, {"order": ["This field is required."]})

    def test_constraint(self):
        Post.objects.create(author=self.bob, title="a")
        form = form_for(Post, {"tenant": 101, "author": "101,2", "title": "a"})
        self.assertEqual(
            form.errors,
            {"__all__": ["Post with this Author and Title already exists."]},
        )


class KeyTests(FormTestCase):
    def test_duplicate(self):
        order = Order.objects.create(tenant=self.acme)
        Badge.objects.create(owner=self.ann, kind="gold")
        Line.objects.create(order=order, position=1)
        Profile.objects.create(user=self.ann)
        for model, data in [
            (User, {"tenant": 101, "number": 1}),
            (Staff, {"tenant": 101, "number": 1, "level": 1}),
            (Badge, {"owner": "101,1", "kind": "gold"}),
            (Line, {"tenant_no": 101, "order": str(order.pk), "position": 1}),
            (Profile, {"user": "101,1", "bio": "a"}),
        ]:
            with self.subTest(model):
                (messages,) = form_for(model, data).errors.values()
                self.assertEqual(len(messages), 1)
                self.assertIn("already exists", messages[0])

    def test_duplicate_with_member_outside_the_form(self):
        def form(number):
            user = User(tenant=self.acme)
            return form_for(User, {"number": number}, exclude=["tenant"], instance=user)

        self.assertEqual(
            form(1).errors,
            {"__all__": ["User with this Tenant and Number already exists."]},
        )
        self.assertEqual(form(3).save().pk, (101, 3))

    def test_member_set_after_validation(self):
        form = form_for(User, {"number": 1, "name": "Mallory"}, exclude=["tenant"])
        user = form.save(commit=False)
        user.tenant = self.acme
        with self.assertRaises(IntegrityError), transaction.atomic():
            user.save()
        self.assertEqual(User.objects.get(pk=(101, 1)).name, "Ann")

    def test_child_for_existing_parent(self):
        staff = Staff(user_ptr=self.ann, pk=self.ann.pk, name="Ann")
        form_for(Staff, {"level": 2}, fields=["level"], instance=staff).save()
        self.assertEqual(Staff.objects.get(name="Ann").level, 2)

    def test_replaced_key_field(self):
        form = form_for(User, {"tenant": 102, "name": "Mallory"}, instance=self.ann)
        form.fields["tenant"] = ModelChoiceField(Tenant.objects.all())
        self.assertEqual(
            form.errors,
            {"tenant": ["This is part of the key, so it cannot be changed."]},
        )
        self.assertEqual(self.ann.pk, (101, 1))

    def test_auto_member(self):
        order = form_for(Order, {"tenant": 101}).save()
        self.assertEqual(Order.objects.get().pk, (101, order.id))

    def test_key_of_existing_row_is_disabled(self):
        data = {"tenant": 102, "number": 1, "name": "Anne"}
        form = form_for(User, data, instance=self.ann)
        disabled = [name for name, field in form.fields.items() if field.disabled]
        self.assertEqual(disabled, ["tenant", "number"])
        form.save()
        self.assertEqual(form.changed_data, ["name"])
        self.assertEqual(
            [user.name for user in User.objects.all()], ["Anne", "Bob", "Eve"]
        )

    def test_key_is_not_cleaned(self):
        for index, sensor in enumerate(["", " padded "]):
            reading = Reading.objects.create(sensor=sensor, time=TIME, low=0, high=0)
            with self.subTest(sensor):
                form_for(Reading, {"low": index, "high": 5}, instance=reading).save()
                self.assertEqual(Reading.objects.get(pk=(sensor, TIME)).high, 5)
        self.assertEqual(Reading.objects.count(), 2)


class CompositeValidationTests(FormTestCase):
    data = {"sensor": "a", "time": "2020-01-01"}

    def test_validators(self):
        form = form_for(Reading, {**self.data, "low": 2, "high": 1})
        self.assertEqual(form.errors, {"__all__": ["The range is backwards."]})

    def test_invalid_member(self):
        form = form_for(Reading, {**self.data, "low": 2, "high": "x"})
        self.assertEqual(list(form.errors), ["high"])

    def test_unique(self):
        Reading.objects.create(sensor="b", time=TIME, low=1, high=2)
        form = form_for(Reading, {**self.data, "low": 1, "high": 2})
        self.assertEqual(
            form.errors, {"__all__": ["Reading with this Low and High already exists."]}
        )
