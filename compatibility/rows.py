"""The rows that the fixtures hold and the pickled queries find."""

from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import UUID

from accounts.models import AlarmWithANameLongEnoughToBeTruncated as Alarm
from accounts.models import City, Manager, Note, Profile, Reading, Team, Tenant, User
from shop.fields import Money
from shop.models import Flag, Line, Order, Product, Tag, Title

from django.apps import apps
from django.contrib.contenttypes.models import ContentType

ECATEPEC = ("Ecatepec", "MEX", "México, Estado de")
ODD_CITY = ("[a~b]", "_/%", " \"x\" <&> 'y'")
TAKEN = datetime(2020, 1, 2, 3, 4, 5, 678000, UTC)
READING = (UUID(int=7), date(2020, 1, 2), TAKEN, Decimal("1.50"), True)
PRICE = Money("EUR", Decimal("9.50"))


def number_content_types() -> None:
    """Give them the IDs that the fixtures and the pickles refer to."""
    ContentType.objects.all().delete()
    for pk, model in enumerate(["user", "city", "tenant"], start=1):
        ContentType.objects.create(pk=pk, app_label="accounts", model=model)
    ContentType.objects.clear_cache()


def create() -> None:
    one, two = (Tenant.objects.create(pk=n, name=f"t{n}") for n in (1, 2))
    Tenant.objects.create(pk=3, name="no users")
    ann = User.objects.create(pk=(1, 1), email="a@x", full_name=("Ann", "Ash"))
    bob = User.objects.create(
        pk=(1, 2), email="b@x", full_name=("Bob", "Ash"), mentor=ann
    )
    cat = Manager.objects.create(
        tenant=two, id=1, email="a@x", full_name=("Cat", "Cole"), level=3
    )
    Profile.objects.create(user=ann, bio="Hello")
    Team.objects.create(tenant=one, code="red").members.set([ann, bob])
    city, odd = (City.objects.create(key=key) for key in (ECATEPEC, ODD_CITY))
    for pk, subject in enumerate([ann, bob, city, odd, two], start=1):
        Note.objects.create(pk=pk, subject=subject, text=f"n{pk}")
    reading = Reading.objects.create(pk=READING)
    Alarm.objects.create(pk=1, reading_that_raised_the_alarm=reading)

    pen = Product.objects.create(
        pk=(1, "pen"), price=PRICE, size={"width": 1, "height": 2}, x=1
    )
    ink = Product.objects.create(pk=(1, "ink,1"), x=2)
    cup = Product.objects.create(pk=(2, "cup"), price=Money("USD", Decimal(3)), x=3)
    pen.tags.set([Tag.objects.create(pk=(1, label)) for label in ("a,b", "new")])
    pen.flags.set([Flag.objects.create(pk=(1, number)) for number in (1, 2)])
    Flag.objects.create(pk=(2, 1))
    pen.fans.set([ann, cat])
    cup.fans.set([ann])
    pen.sellers.set([bob])
    pen.similar.set([ink])
    for product, lang in [(pen, "en"), (pen, "fr"), (cup, "fr")]:
        text = f"{product.sku} {lang}"
        Title.objects.create(
            product=product, lang=lang, text=text, is_approved=product is pen
        )
    order = Order.objects.create(
        pk=1, buyer=ann, city=city, contact=bob, signer=bob, start=1, end=5
    )
    Order.objects.create(pk=2, buyer=ann, city=odd, start=2, end=3)
    Order.objects.create(pk=3, buyer=cat, city=city, contact=bob, start=1, end=3)
    Line.objects.create(pk=1, order=order, product=pen, quantity=2)
    Line.objects.create(pk=2, order=order, product=ink, quantity=1)


def read() -> dict[str, list[str]]:
    """Return each table's rows, without the IDs of many-to-many links."""
    tables = {}
    for model in apps.get_models(include_auto_created=True):
        opts = model._meta
        if model is not ContentType:
            names = sorted(field.attname for field in opts.concrete_fields)
            names = [name for name in names if name != "id" or not opts.auto_created]
            tables[opts.db_table] = sorted(map(repr, model.objects.values(*names)))
    return tables
