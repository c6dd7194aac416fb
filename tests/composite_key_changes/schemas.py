"""Models before and after a change of key, with rows for them."""

from composite_migrations.base import fk

from django.db import models

from .base import auto_member, key, labelled


def tenants(user_key=None, shared=False, post_key=None, **user_fields):
    """
    A user with every kind of referrer. The key is id unless members are given.
    """

    def keyed(members):
        return {"pk": key(*members), "id": auto_member()} if members else {}

    def sharing():
        return {"enclosed_fields": ("tenant", None)} if shared else {}

    one_to_one = {"field_class": models.OneToOneField, "primary_key": True}
    return [
        labelled("a.Tenant"),
        labelled(
            "a.User",
            **{**keyed(user_key), **user_fields},
            tenant=fk("a.Tenant"),
            boss=fk("a.User", null=True, **sharing()),
            friends=models.ManyToManyField("cma.user"),
        ),
        labelled("a.Profile", user=fk("a.User", **one_to_one)),
        labelled(
            "a.Staff",
            bases=("cma.user",),
            user_ptr=fk("a.User", auto_created=True, parent_link=True, **one_to_one),
        ),
        labelled(
            "a.Badge",
            pk=key("owner", "no"),
            owner=fk("a.User"),
            no=models.IntegerField(),
        ),
        labelled(
            "b.Post",
            {
                "indexes": [
                    models.Index(fields=["author", "label"], name="cm_post_index")
                ],
                "unique_together": {("author", "badge")},
            },
            **keyed(post_key),
            tenant=fk("a.Tenant"),
            author=fk("a.User", null=True, **sharing()),
            badge=fk("a.Badge", null=True),
            profile=fk("a.Profile", null=True),
            staff=fk("a.Staff", null=True, db_constraint=False),
            readers=models.ManyToManyField("cma.user", related_name="read"),
        ),
    ]


def populate_tenants(create):
    first, second = create("a.Tenant", "first"), create("a.Tenant", "second")
    ann = create("a.User", "ann", tenant=second)
    bob = create("a.User", "bob", tenant=second, boss=ann)
    cy = create("a.Staff", "cy", tenant=first)
    ann.friends.add(bob, cy)
    profile = create("a.Profile", "bob's", user=bob)
    badges = [create("a.Badge", f"{u.label}'s", owner=u, no=1) for u in (ann, cy)]
    post = create(
        "b.Post",
        "full",
        tenant=second,
        author=bob,
        badge=badges[1],
        profile=profile,
        staff=cy,
    )
    post.readers.add(ann, cy)
    create("b.Post", "empty", tenant=first)


def blog(members=None, options=None, user=None, author=None, **post_fields):
    """A user with one referrer. The key is id unless members are given."""
    fields = {"pk": key(*members)} if members else {}
    if members and "id" in members:
        fields["id"] = auto_member()
    return [
        labelled(
            "a.User",
            **{
                **fields,
                "tenant": models.IntegerField(),
                "code": models.CharField(max_length=9),
                **(user or {}),
            },
        ),
        labelled(
            "a.Post",
            options,
            author=fk("a.User", **{"null": True, **(author or {})}),
            **post_fields,
        ),
    ]


def populate_blog(create):
    ann = create("a.User", "ann", tenant=2, code="a")
    bob = create("a.User", "bob", tenant=1, code="b")
    for label, author in [("by ann", ann), ("by bob", bob), ("by nobody", None)]:
        create("a.Post", label, author=author)


def links(keyed, members=("a", "b"), **options):
    """A table of links, with an id or keyed by its two ends."""
    return [
        labelled("a.End"),
        labelled(
            "a.Link",
            options,
            **({"pk": key(*members)} if keyed else {}),
            a=fk("a.End"),
            b=fk("a.End"),
        ),
        labelled("b.Note", link=fk("a.Link")),
    ]


def populate_links(create):
    x, y = create("a.End", "x"), create("a.End", "y")
    for a, b in [(y, x), (x, x), (x, y)]:
        link = create("a.Link", a.label + b.label, a=a, b=b)
        create("b.Note", f"on {link.label}", link=link)


def cities(name="code", field=None, **extra):
    """Keys inside keys, down from a member that's named and typed as given."""
    return [
        labelled(
            "a.Region",
            pk=key("zone", name),
            zone=models.IntegerField(),
            **{name: field or models.CharField(max_length=5)},
            **extra,
        ),
        labelled(
            "a.City",
            pk=key("region", "no"),
            region=fk("a.Region"),
            no=models.IntegerField(),
        ),
        labelled(
            "b.Street",
            city=fk("a.City"),
            near=models.ManyToManyField("cma.city", related_name="+"),
            **extra,
        ),
    ]


def populate_cities(create):
    for zone, code in [(1, "7"), (2, "7"), (1, "8")]:
        region = create("a.Region", f"r{zone}{code}", pk=(zone, code))
        city = create("a.City", f"c{zone}{code}", region=region, no=1)
        create("b.Street", f"s{zone}{code}", city=city).near.add(city)
