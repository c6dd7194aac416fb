"""A field that knows nothing of composites may use any of their names."""

from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.db import connection, models
from django.db.migrations.state import ModelState
from django.forms import modelform_factory
from django.test import TestCase
from django.test.utils import isolate_apps

NAMES = """
    attr_name auxiliary_fields composite_pk concrete_fields condition
    create_auxiliary_copy enclosed_fields field_names fields get_accessor_name
    get_query_name get_subfield is_auxiliary is_composite is_key_member
    is_settled is_single_valued is_subfield is_virtual on_update post_relation_ready
    prepare_remote remote_model resolve_concrete_values shared_fields source
    value_field value_from_dict value_is_tuple value_to_dict
""".split()
# A CompositePrimaryKey has always had these.
OWN_NAMES = {models.CompositePrimaryKey: {"field_names", "fields"}}


def unchanged(base):
    return base


def assigning(value):
    def subclass(base):
        names = set(NAMES) - OWN_NAMES.get(base, set())

        def __init__(self, *args, **kwargs):
            base.__init__(self, *args, **kwargs)
            for name in names:
                setattr(self, name, value)

        return type(base.__name__, (base,), {"__init__": __init__})

    return subclass


def declaring(value):
    def subclass(base):
        names = set(NAMES) - OWN_NAMES.get(base, set())
        return type(base.__name__, (base,), dict.fromkeys(names, value))

    return subclass


@isolate_apps("field_classes", "django.contrib.contenttypes")
def describe(custom):
    """Return what the ORM makes of some models with customized fields."""

    class Owner(models.Model):
        id = custom(models.AutoField)(primary_key=True)
        name = custom(models.CharField)(max_length=5, unique=True)
        notes = custom(GenericRelation)("Note")

    class Pet(models.Model):
        owner = custom(models.ForeignKey)(Owner, models.CASCADE, null=True)
        twin = custom(models.OneToOneField)(
            Owner, models.CASCADE, to_field="name", related_name="twin"
        )
        friends = custom(models.ManyToManyField)(Owner, related_name="friends")

    class Note(models.Model):
        content_type = models.ForeignKey(ContentType, models.CASCADE, related_name="+")
        object_id = custom(models.IntegerField)()
        about = custom(GenericForeignKey)()

    class Pair(models.Model):
        pk = custom(models.CompositePrimaryKey)("a", "b")
        a = custom(models.IntegerField)()
        b = models.IntegerField()

    owner = Owner(id=1, name="a")
    pet = Pet(id=1, owner=owner, twin=owner)
    querysets = [
        Pet.objects.filter(owner=owner, twin__name="a").order_by("owner__name"),
        Pet.objects.select_related("owner", "twin").defer("owner__name"),
        Pet.objects.exclude(friends__in=[owner]).values("owner", "owner__pk"),
        Owner.objects.select_related("twin").filter(pet=pet).only("name", "twin"),
        Pair.objects.filter(pk=(1, 2)).values("pk"),
        pet.friends.all(),
    ]
    editor = connection.schema_editor(collect_sql=True)
    editor.deferred_sql = []
    all_models = [Owner, Pet, Note, Pair, Pet.friends.through]
    return {
        "values": (pet.owner_id, pet.twin_id, Pair(pk=(1, 2)).pk),
        "queries": [str(queryset.query) for queryset in querysets],
        "tables": [editor.table_sql(model) for model in all_models],
        "deferred": list(map(str, editor.deferred_sql)),
        "fields": [[f.name for f in model._meta.fields] for model in all_models],
        "checks": [[error.id for error in model.check()] for model in all_models],
        "state": [list(ModelState.from_model(model).fields) for model in all_models],
        "form": list(modelform_factory(Pet, fields="__all__").base_fields),
    }


class FreeNameTests(TestCase):
    def test_the_orm_is_not_misled(self):
        expected = describe(unchanged)
        for customize in (assigning, declaring):
            for value in (True, None, "x", ["x"]):
                with self.subTest(customize.__name__, value=value):
                    self.assertEqual(describe(customize(value)), expected)

    def test_a_field_reads_what_it_assigned(self):
        rel = models.ForeignKey("self", models.CASCADE).remote_field
        fields = [
            models.CharField(),
            models.ForeignKey("self", models.CASCADE),
            models.ManyToManyField("self"),
            GenericForeignKey(),
            rel,
        ]
        for field in fields:
            for name in NAMES:
                with self.subTest(field=type(field).__name__, name=name):
                    setattr(field, name, "mine")
                    self.assertEqual(getattr(field, name), "mine")
