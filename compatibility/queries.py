"""The queries that were pickled. Each must give its rows in any order."""

from accounts.models import AlarmWithANameLongEnoughToBeTruncated as Alarm
from accounts.models import City, Manager, Note, Profile, Reading, Tenant, User
from rows import ECATEPEC, ODD_CITY, PRICE, READING
from shop.models import Flag, Line, Order, Product, Title

from django.db.models import (
    Case,
    Count,
    Exists,
    F,
    FilteredRelation,
    OuterRef,
    Prefetch,
    Q,
    QuerySet,
    Subquery,
    Sum,
    When,
    Window,
)
from django.db.models.functions import Rank

users, orders, products = User.objects, Order.objects, Product.objects


def get_key_queries() -> dict[str, QuerySet]:
    ash = users.filter(last="Ash")
    latest = orders.filter(tenant=OuterRef("tenant")).order_by("-pk")
    return {
        "exact": users.filter(pk=(1, 2)),
        "text": City.objects.filter(pk=str(City(pk=ODD_CITY).pk)),
        "typed": Reading.objects.filter(pk__in=[READING]),
        "in": users.filter(pk__in=[(1, 1), (2, 1), (9, 9)]),
        "not_in": users.exclude(pk__in=[(1, 1), (2, 1)]),
        "in_expressions": users.filter(pk__in=[(F("id"), 1), (1, 2)]),
        "in_composites": users.filter(pk__in=[F("mentor"), (1, 2)]),
        "in_subquery": users.filter(pk__in=ash.values("pk")),
        "gt_lte": users.filter(pk__gt=(1, 1), pk__lte=(2, 1)),
        "lt_or_gte": users.filter(Q(pk__lt=(1, 2)) | Q(pk__gte=(2, 1))),
        "isnull": users.filter(pk__isnull=False),
        "named": users.filter(full_name=("Ann", "Ash")),
        "member": users.filter(full_name__last__startswith="C"),
        "values": users.values("pk", "full_name"),
        "values_list": City.objects.values_list("key", flat=True),
        "ordered": users.order_by("-full_name")[:2],
        "ordered_by_f": users.order_by(F("pk").desc())[:1],
        "only": users.only("full_name"),
        "annotation": users.annotate(key=F("pk"))
        .filter(key__gt=(1, 1))
        .values("key", "email"),
        "subquery": users.annotate(key=Subquery(latest.values("buyer")[:1])).values(
            "pk", "key"
        ),
        "equals_subquery": users.filter(pk=Subquery(latest.values("buyer")[:1])),
        "exists": users.filter(Exists(orders.filter(buyer=OuterRef("pk")))),
        "count": Tenant.objects.annotate(n=Count("user__pk")).values("pk", "n"),
        "count_distinct": Tenant.objects.values("pk").annotate(
            buyers=Count("order__buyer", distinct=True),
            contacts=Count("order__contact", distinct=True),
        ),
        "window": orders.annotate(
            rank=Window(Rank(), partition_by="buyer", order_by=["-start", "city"])
        ).values("pk", "rank"),
        "case": users.annotate(
            n=Case(When(pk=(1, 2), then=1), When(mentor=None, then=2))
        ).values("pk", "n"),
        "union": ash.values("pk").union(orders.values("buyer")),
        "child": Manager.objects.filter(pk=(2, 1), last="Cole"),
    }


def get_relation_queries() -> dict[str, QuerySet]:
    ann, bob = users.get(pk=(1, 1)), users.get(pk=(1, 2))
    early = FilteredRelation("orders", condition=Q(orders__start=1))
    return {
        "fk_exact": orders.filter(buyer=ann, city=ECATEPEC),
        "fk_in": orders.filter(buyer__in=[ann, bob]),
        "fk_in_subquery": orders.filter(buyer__in=users.filter(last="Cole")),
        "fk_gt": orders.filter(buyer__gt=(1, 1)),
        "fk_f": users.filter(mentor__lt=F("pk")),
        "fk_join": orders.filter(buyer__first="Cat").select_related("buyer", "city"),
        "fk_typed": Alarm.objects.filter(reading_that_raised_the_alarm=READING),
        "fk_manager": ann.orders.all(),
        "to_field": orders.filter(contact=bob, signer=bob),
        "to_field_values": orders.values("contact", "signer", "contact__pk"),
        "auxiliary": orders.filter(buyer_id=1, city_country="MEX").values("city_name"),
        "auxiliary_f": Line.objects.annotate(n=F("product_tenant_id") + 1).values(
            "pk", "n"
        ),
        "nullable": users.filter(mentor=None),
        "nullable_values": users.values("pk", "mentor"),
        "nullable_exclude": users.exclude(mentor=ann),
        "nullable_grouped": users.values("mentor").annotate(n=Count("pk")),
        "nullable_having": users.values("mentor")
        .annotate(n=Count("pk"))
        .filter(Q(n__gt=1) | Q(mentor=(1, 1))),
        "reverse": users.filter(orders__start=2),
        "reverse_exclude": users.exclude(orders__start=2),
        "reverse_one": users.filter(profile__isnull=False).select_related("profile"),
        "filtered": users.annotate(early=early).values("pk", "early__end"),
        "relation_as_key": Profile.objects.filter(pk=(1, 1)),
        "relation_in_key": Title.objects.filter(pk__in=[(1, "pen", "fr")]),
        "m2m": products.filter(tags=(1, "a,b"), fans=ann, similar__sku="ink,1"),
        "m2m_shared": products.filter(sellers__in=[bob]),
        "m2m_manager": ann.favorites.all(),
        "m2m_through": orders.values("products").annotate(n=Sum("line__quantity")),
        "prefetch": users.prefetch_related(Prefetch("orders", orders.filter(end=3))),
        "one_to_many": products.filter(flags=(1, 2)),
        "owner": Flag.objects.filter(product__sku="pen").select_related("product"),
        "no_owner": Flag.objects.filter(product=None),
        "declared": products.filter(english__text="pen en").select_related("english"),
        "declared_many": products.values("pk").annotate(n=Count("approved")),
        "declared_exclude": products.exclude(approved__lang="fr"),
        "generic": Note.objects.filter(subject=ann),
        "generic_in": Note.objects.filter(subject__in=[bob, City(pk=ODD_CITY)]),
        "generic_subquery": Note.objects.filter(subject__in=City.objects.all()),
        "generic_join": City.objects.filter(notes__text="n4"),
        "generic_reverse": Note.objects.filter(user__first="Bob"),
        "generic_exclude": users.exclude(notes__text="n1"),
        "generic_manager": ann.notes.all(),
    }


def get_value_queries() -> dict[str, QuerySet]:
    partial = {"width": 0, "height": None}
    return {
        "value": products.filter(price=PRICE),
        "value_in": products.filter(size__in=[partial, {"width": 1, "height": 2}]),
        "value_partial": products.exclude(size=partial),
        "value_isnull": products.filter(price__isnull=True),
        "value_values": products.values("price", "size", "shelf"),
        "value_count": products.values("tenant").annotate(
            n=Count("price", distinct=True)
        ),
        "subfield": products.filter(price__amount__gt=5).values("price__currency"),
        "constrained": products.filter(shelf={"x": 2, "y": 0}),
    }


def get_queries() -> dict[str, QuerySet]:
    return {**get_key_queries(), **get_relation_queries(), **get_value_queries()}
