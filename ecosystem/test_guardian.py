import pytest
from guardian import shortcuts
from guardian.core import ObjectPermissionChecker
from shop.models import Contract, Customer

from django.contrib.admin.utils import quote
from django.contrib.auth.models import Group, User
from django.urls import reverse

VIEW, CHANGE = "shop.view_customer", "shop.change_customer"


@pytest.fixture
def user(db):
    return User.objects.create(username="user")


def test_one_object(user, customers):
    ann, bob = customers
    shortcuts.assign_perm(VIEW, user, bob)
    assert [user.has_perm(VIEW, customer) for customer in customers] == [False, True]
    assert shortcuts.get_users_with_perms(bob).get() == user
    shortcuts.remove_perm(VIEW, user, bob)
    assert shortcuts.get_perms(user, bob) == []


def test_objects_for_user(user, customers):
    shortcuts.assign_perm(CHANGE, user, Customer.objects.all())
    shortcuts.assign_perm(VIEW, user, customers[1])
    for perms in (VIEW, [VIEW, CHANGE]):
        assert shortcuts.get_objects_for_user(user, perms).get() == customers[1]
    found = shortcuts.get_objects_for_user(user, [VIEW, CHANGE], any_perm=True)
    assert found.count() == 2


def test_objects_for_group(user, products):
    group = Group.objects.create(name="group")
    user.groups.add(group)
    view = "shop.view_product"
    shortcuts.assign_perm(view, group, products[1])
    assert shortcuts.get_objects_for_group(group, view).get() == products[1]
    assert shortcuts.get_objects_for_user(user, view).get() == products[1]


def test_prefetch(user, customers, django_assert_num_queries):
    shortcuts.assign_perm(VIEW, user, customers[1])
    checker = ObjectPermissionChecker(user)
    checker.prefetch_perms(Customer.objects.all())
    with django_assert_num_queries(0):
        assert [checker.has_perm(VIEW, c) for c in customers] == [False, True]


def test_admin(admin_client, user, products):
    shortcuts.assign_perm("shop.view_product", user, products[1])
    url = reverse("admin:shop_product_permissions", args=[quote(products[1].pk)])
    assert list(admin_client.get(url).context["users_perms"]) == [user]


def test_table_with_a_foreign_key_cannot_list_objects(user, customers):
    contract = Contract.objects.create(tenant=customers[0].tenant)
    shortcuts.assign_perm("shop.view_contract", user, contract)
    assert user.has_perm("shop.view_contract", contract)
    with pytest.raises(ValueError, match="selected fields"):
        shortcuts.get_objects_for_user(user, "shop.view_contract")
    with pytest.raises(ValueError, match="expected a number"):
        ObjectPermissionChecker(user).prefetch_perms([contract])
