import os
import subprocess
import sys

import pytest
from shop.factories import InvoiceFactory, OrderFactory
from shop.models import Contract, Invoice
from simple_history.utils import bulk_create_with_history

from django.contrib.admin.utils import quote
from django.core import checks
from django.core.exceptions import FieldError
from django.urls import reverse


def test_checks():
    assert checks.run_checks(tags=[checks.Tags.models]) == []


def test_relation(customers):
    ann, bob = customers
    order = OrderFactory(customer=ann)
    order.customer = bob
    order.save()
    new, old = order.history.all()
    assert (old.customer, old.instance.customer) == (ann, ann)
    assert order.history.as_of(old.history_date).customer == ann
    (change,) = new.diff_against(old).changes
    assert (change.field, change.old, change.new) == ("customer", ann.pk, bob.pk)


def test_most_recent_builds_the_name_of_a_column(db):
    order = OrderFactory()
    with pytest.raises(FieldError, match="customer_id"):
        order.history.most_recent()
    assert order.history.latest().instance.customer == order.customer


def test_many_to_many(products):
    order = OrderFactory()
    order.products.add(products[1])
    assert order.history.latest().products.get().product == products[1]


def test_shared_member(customers):
    ann, bob = customers
    InvoiceFactory(tenant=ann.tenant, customer=ann)
    bulk_create_with_history([Invoice(customer=bob)], Invoice)
    assert [r.instance.customer for r in Invoice.history.all()] == [bob, ann]


@pytest.fixture
def contract(customers):
    """It has been renamed, and has a twin in another tenant."""
    _, contract = (
        Contract.objects.create(tenant=c.tenant, id=7, title="Old") for c in customers
    )
    contract.title = "New"
    contract.save()
    return contract


def test_own_key(contract):
    new, old = contract.history.all()
    assert (new.prev_record, old.prev_record) == (old, None)
    assert new.diff_against(old).changed_fields == ["title"]
    assert contract.history.most_recent().title == "New"
    assert Contract.history.latest_of_each().count() == 2
    assert Contract.history.as_of(old.history_date).get(pk=contract.pk).title == "Old"
    old.instance.save()
    assert Contract.objects.get(pk=contract.pk).title == "Old"


def test_admin(admin_client, contract):
    old = contract.history.earliest()
    url = reverse("admin:shop_contract_history", args=[quote(contract.pk)])
    assert old.revert_url() in admin_client.get(url).text
    assert admin_client.post(old.revert_url(), {"title": "Old"}).status_code == 302
    assert Contract.objects.get(pk=contract.pk).title == "Old"


MIGRATE = """
import django
from django.conf import settings
from django.core.management import call_command

settings.MIGRATION_MODULES = {"shop": "shop_migrations"}
django.setup()
call_command("makemigrations", "shop")
call_command("migrate", verbosity=0)
call_command("makemigrations", "shop", check=True)

from shop.factories import InvoiceFactory

assert InvoiceFactory().history.get().customer
call_command("migrate", "shop", "zero")
"""


def test_migrations(tmp_path):
    (tmp_path / "shop_migrations").mkdir()
    (tmp_path / "shop_migrations" / "__init__.py").touch()
    env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    subprocess.run([sys.executable, "-c", MIGRATE], env=env, check=True)
