from composite_fields.formats import get_formats

from django.core import serializers

from .base import TenantTestCase
from .models import Manager, Post, Staff, User, UserProxy


class InheritanceTests(TenantTestCase):
    @classmethod
    def setUpTestData(cls):
        super().setUpTestData()
        cls.dee = Manager.objects.create(tenant=cls.t2, id=2, name="Dee", desk=4)

    def test_key(self):
        self.assertEqual((self.dee.pk, self.dee.user_ptr_pk), ((2, 2), (2, 2)))
        self.assertEqual(Manager.objects.get(pk="2,2").name, "Dee")
        self.assertEqual(Manager(pk=(1, 5)).tenant_id, 1)
        self.assertIsNone(Manager().pk)

    def test_parent_and_child(self):
        with self.assertNumQueries(1):
            user = User.objects.select_related("staff__manager").get(name="Dee")
            self.assertEqual(user.staff.manager.desk, 4)
        with self.assertNumQueries(0):
            self.assertEqual(self.dee.user_ptr, user)
        self.assertFalse(hasattr(self.bob, "staff"))

    def test_promote_a_parent(self):
        Staff(user_ptr=self.bob, name="Bob", desk=9).save()
        self.assertEqual(Staff.objects.get(desk=9).pk, self.bob.pk)

    def test_deferred_key_needs_no_query(self):
        dee = Manager.objects.only("budget").get()
        with self.assertNumQueries(0):
            self.assertEqual((dee.tenant_id, dee.id), (2, 2))

    def test_update_parent_fields(self):
        Manager.objects.update(name="D", desk=5, budget=6, boss=self.cy)
        row = Manager.objects.values_list("name", "desk", "budget", "boss").get()
        self.assertEqual(row, ("D", 5, 6, (2, 1)))
        self.assertEqual(User.objects.filter(name="D").count(), 1)

    def test_relation_to_the_parent(self):
        post = Post.objects.create(author=self.dee)
        self.assertSequenceEqual(self.dee.posts.all(), [post])
        self.assertEqual(
            Manager.objects.prefetch_related("posts").get().posts.get(), post
        )
        self.assertEqual(Post.objects.get(author__in=Manager.objects.all()), post)
        self.assertEqual(UserProxy.objects.get(posts=post).name, "Dee")

    def test_delete(self):
        self.dee.delete(keep_parents=True)
        self.assertEqual(Staff.objects.get().delete()[0], 2)
        self.assertEqual(User.objects.count(), 3)

    def test_serializers(self):
        for format in get_formats():
            with self.subTest(format):
                objects = [
                    model.objects.get(name="Dee") for model in (User, Staff, Manager)
                ]
                data = serializers.serialize(format, objects)
                objects[0].delete()
                for loaded in serializers.deserialize(format, data):
                    loaded.save()
                self.assertEqual(Manager.objects.get(pk=(2, 2)).desk, 4)
