import datetime

from django.forms import inlineformset_factory, modelformset_factory

from .base import FormTestCase
from .models import Badge, Line, Order, Post, Profile, Reading, Staff, Tenant, User


def bind(formset_class, initial, extra=(), **kwargs):
    rows = [*initial, *extra]
    data = {"f-TOTAL_FORMS": len(rows), "f-INITIAL_FORMS": len(initial)}
    for index, row in enumerate(rows):
        data.update({f"f-{index}-{name}": value for name, value in row.items()})
    formset = formset_class(data, prefix="f", **kwargs)
    formset.full_clean()
    return formset


class ModelFormSetTests(FormTestCase):
    Users = modelformset_factory(User, fields="__all__", can_delete=True)

    def names(self):
        return [user.name for user in User.objects.all()]

    def test_hidden_key(self):
        formset = self.Users()
        self.assertHTMLEqual(
            str(formset[1]["pk"]),
            '<input type="hidden" name="form-1-pk" value="101,2" id="id_form-1-pk">',
        )
        self.assertIs(formset[1].fields["number"].disabled, True)
        self.assertIs(formset[3].fields["number"].disabled, False)

    def test_add_change_delete(self):
        bind(
            self.Users,
            [{"pk": "101,2", "number": 1, "name": "Rob"}, {"pk": "102,1", "DELETE": 1}],
            [{"tenant": 102, "number": 5, "name": "Fay"}],
        ).save()
        self.assertEqual(self.names(), ["Ann", "Rob", "Fay"])

    def test_tampered_key(self):
        queryset = User.objects.filter(tenant=self.acme)
        for key in ["102,1", "101", "x,y", "", "101,\0"]:
            row = {"pk": key, "tenant": 102, "number": 1, "name": "Mallory"}
            with self.subTest(key):
                self.assertIs(
                    bind(self.Users, [row], queryset=queryset).is_valid(), False
                )

    def test_duplicate_new_rows(self):
        row = {"tenant": 102, "number": 5}
        formset = bind(self.Users, [], [row, row])
        self.assertIn(
            "duplicate data for tenant and number", formset.non_form_errors()[0]
        )

    def test_members_set_by_a_relation(self):
        Lines = modelformset_factory(Line, fields="__all__")
        first, second = [
            {"tenant_no": 101, "position": 1, "order": str(order.pk)}
            for order in [Order.objects.create(tenant=self.acme) for _ in range(2)]
        ]
        self.assertIs(bind(Lines, [], [first, first]).is_valid(), False)
        self.assertEqual(len(bind(Lines, [], [first, second]).save()), 2)

    def test_keys_a_microsecond_apart(self):
        rows = []
        for n in (1, 2):
            time = datetime.datetime(2020, 1, 1, microsecond=n)
            reading = Reading.objects.create(sensor="a", time=time, low=0, high=n)
            rows.append({"key": str(reading.pk), "low": n, "high": 9})
        bind(modelformset_factory(Reading, fields="__all__"), rows).save()
        self.assertEqual(
            [(r.time.microsecond, r.low) for r in Reading.objects.order_by("pk")],
            [(1, 1), (2, 2)],
        )

    def test_relation_as_key(self):
        Profile.objects.create(user=self.ann)
        Profiles = modelformset_factory(Profile, fields="__all__")
        self.assertIs(Profiles()[0].fields["user"].disabled, False)
        bind(
            Profiles, [{"user": "101,1", "bio": "a"}], [{"user": "102,1", "bio": "b"}]
        ).save()
        self.assertCountEqual(
            Profile.objects.values_list("pk", "bio"), [((101, 1), "a"), ((102, 1), "b")]
        )

    def test_inheritance(self):
        Staff.objects.create(tenant=self.acme, number=7)
        bind(
            modelformset_factory(Staff, fields="__all__"),
            [{"user_ptr": "101,7", "level": 2}],
            [{"tenant": 101, "number": 8, "level": 3}],
        ).save()
        self.assertCountEqual(
            Staff.objects.values_list("number", "level"), [(7, 2), (8, 3)]
        )


class InlineFormSetTests(FormTestCase):
    Badges = inlineformset_factory(User, Badge, fields="__all__")
    Lines = inlineformset_factory(Order, Line, fields="__all__")

    def test_add_change_delete(self):
        for kind in "ab":
            Badge.objects.create(owner=self.ann, kind=kind)
        bind(
            self.Badges,
            [
                {"pk": "101,1,a", "owner": "101,1", "note": "kept"},
                {"pk": "101,1,b", "owner": "101,1", "DELETE": 1},
            ],
            [{"owner": "101,1", "kind": "c,d"}],
            instance=self.ann,
        ).save()
        self.assertCountEqual(
            self.ann.badge_set.values_list("kind", "note"), [("a", "kept"), ("c,d", "")]
        )

    def test_wrong_parent(self):
        formset = bind(
            self.Badges, [], [{"owner": "101,2", "kind": "a"}], instance=self.ann
        )
        self.assertEqual(list(formset.errors[0]), ["owner"])

    def test_duplicate(self):
        Badge.objects.create(owner=self.ann, kind="a")
        for rows in [[{"kind": "a"}], [{"kind": "b"}, {"kind": "b"}]]:
            with self.subTest(rows):
                formset = bind(self.Badges, [], rows, instance=self.ann)
                self.assertIs(formset.is_valid(), False)

    def test_parent_sets_its_members(self):
        form = self.Lines()[0]
        self.assertEqual(
            [field.name for field in form.visible_fields()],
            ["position", "packer", "DELETE"],
        )
        self.assertIsNone(form["order"].value())

    def test_unsaved_parent(self):
        order = Order(tenant=self.acme)
        rows = [{"position": 1, "packer": "101,2"}, {"position": 2}]
        self.assertIs(
            bind(self.Lines, [], rows[:1] * 2, instance=order).is_valid(), False
        )
        formset = bind(self.Lines, [], rows, instance=order)
        self.assertIs(formset.is_valid(), True)
        order.save()
        formset.save()
        self.assertCountEqual(
            order.line_set.values_list("position", "packer"), [(1, (101, 2)), (2, None)]
        )

    def test_relation_must_agree_with_parent(self):
        Posts = inlineformset_factory(Tenant, Post, fields=["author", "title"])
        line, post = {"position": 1, "packer": "102,1"}, {
            "author": "102,1",
            "title": "a",
        }
        for formset_class, parent, row, name in [
            (self.Lines, Order.objects.create(tenant=self.acme), line, "packer"),
            (self.Lines, Order(tenant=self.acme), line, "packer"),
            (Posts, self.acme, post, "author"),
            (Posts, Tenant(), post, "author"),
        ]:
            with self.subTest(parent):
                formset = bind(formset_class, [], [row], instance=parent)
                self.assertEqual(list(formset.errors[0]), [name])

    def test_one_to_one_key(self):
        Profiles = inlineformset_factory(User, Profile, fields=["bio"])
        bind(Profiles, [], [{"bio": "a"}], instance=self.bob).save()
        bind(Profiles, [{"user": "101,2", "bio": "b"}], instance=self.bob).save()
        self.assertEqual(
            Profile.objects.values_list("pk", "bio").get(), ((101, 2), "b")
        )
