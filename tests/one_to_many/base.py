from itertools import count

from .models import Comment, Flag, Label, Post

numbers = count()


def create(model, name):
    if not model._meta.is_composite_pk:
        return model.objects.create(name=name)
    # Neighbors have equal ids in different tenants.
    id, tenant = divmod(next(numbers), 2)
    return model.objects.create(tenant=tenant, id=id, name=name)


class RelationMixin:
    """Ann owns a and b, Bob owns c, and Cy and d have nothing."""

    @classmethod
    def setUpTestData(cls):
        cls.name = f"{cls.item_model._meta.model_name}s"
        cls.back = cls.owner_model._meta.model_name
        cls.ann, cls.bob, cls.cy = (
            create(cls.owner_model, name) for name in ["Ann", "Bob", "Cy"]
        )
        cls.a, cls.b, cls.c, cls.d = (create(cls.item_model, name) for name in "abcd")
        getattr(cls.ann, cls.name).add(cls.a.pk, cls.b.pk)
        getattr(cls.bob, cls.name).add(cls.c.pk)

    def setUp(self):
        self.owners = self.owner_model.objects
        self.items = self.item_model.objects
        self.through = getattr(self.owner_model, self.name).through

    def manager(self, owner):
        return getattr(owner, self.name)

    def owner_of(self, item):
        return getattr(item, self.back, None)

    def assertOwners(self, **expected):
        rows = self.items.values_list("name", f"{self.back}__name")
        self.assertCountEqual(
            rows, {"a": "Ann", "b": "Ann", "c": "Bob", "d": None, **expected}.items()
        )


class SingleToSingle:
    owner_model, item_model = Comment, Flag


class SingleToComposite:
    owner_model, item_model = Comment, Label


class CompositeToSingle:
    owner_model, item_model = Post, Flag


class CompositeToComposite:
    owner_model, item_model = Post, Label
