"""The keys and the instances that were pickled."""

from datetime import time, timedelta, timezone
from decimal import Decimal

from accounts.models import AlarmWithANameLongEnoughToBeTruncated as Alarm
from accounts.models import City, Manager, Note, Profile, Reading, User
from rows import ECATEPEC, ODD_CITY, PRICE, READING, TAKEN
from shop.models import Flag, Order, Product, Tag, Title

from django.db.models import CompositeValue, F, Model


def get_saved_keys() -> dict[str, CompositeValue]:
    """Each is named after its model, which has a row with that key."""
    return {
        "accounts.User": User(pk=(1, 2)).pk,
        "accounts.Manager": Manager.objects.get().pk,
        "accounts.Profile": Profile.objects.get().pk,
        "accounts.City": City(pk=ECATEPEC).pk,
        "accounts.City.escaped": City(pk=ODD_CITY).pk,
        "accounts.Reading": Reading(pk=READING).pk,
        "shop.Product": Product(pk=(1, "ink,1")).pk,
        "shop.Title": Title(pk=(1, "pen", "en")).pk,
    }


def get_keys() -> dict[str, CompositeValue]:
    elsewhere = TAKEN.astimezone(timezone(timedelta(hours=2)))
    return {
        **get_saved_keys(),
        "unset": User(tenant_id=1).pk,
        "empty": Tag(pk=(0, "")).pk,
        "relation": Order.objects.get(pk=1).buyer_pk,
        "not_primary": User.objects.get(pk=(1, 1)).full_name,
        "times": City(pk=(elsewhere, time(1, 2, 3, 4), timedelta(1, 2, 3))).pk,
        "numbers": City(pk=(-1.5, Decimal("1E+3"), b"\x00\xff")).pk,
    }


def get_instances() -> dict[str, Model]:
    ann, orders = User.objects.get(pk=(1, 1)), Order.objects.order_by("pk")
    pens = Product.objects.filter(sku="pen")
    moved = City.objects.get(pk=ECATEPEC)
    moved.name = "Moved"
    return {
        "plain": ann,
        "child": Manager.objects.get(),
        "relation_as_key": Profile.objects.select_related("user").get(),
        "relation_in_key": Title.objects.select_related("product").get(lang="en"),
        "typed_key": Alarm.objects.select_related().get(),
        "selected": orders.select_related("buyer__profile", "city", "signer")[0],
        "null_relations": orders.select_related("contact", "signer")[1],
        "deferred": orders.only("start")[0],
        "deferred_member": User.objects.defer("last").get(pk=(1, 2)),
        "deferred_value": pens.defer("price").get(),
        "annotated": orders.annotate(key=F("buyer"))[0],
        "prefetched": pens.prefetch_related(
            "tags", "fans", "sellers", "flags", "titles", "approved", "english"
        ).get(),
        "prefetched_reverse": User.objects.prefetch_related("orders", "notes").get(
            pk=(1, 1)
        ),
        "declared": pens.select_related("english").get(),
        "owned": Flag.objects.select_related("product").get(pk=(1, 1)),
        "generic": Note.objects.prefetch_related("subject").get(pk=3),
        "updatable": City.objects.get(pk=ECATEPEC),
        "moved": moved,
        "unsaved": Product(pk=(2, "new"), price=PRICE, x=9),
        "unsaved_auto": User(tenant_id=3, email="n@x", full_name=("New", "Nye")),
        "unsaved_assigned": Order(pk=9, buyer=ann, city=City(pk=ECATEPEC), start=9),
    }
