"""
One schema twice. An integer key has the digits of the composite one, so user
(2, 1) is user 21, and both sort alike.
"""

from types import SimpleNamespace

from django.db import models


def build_schema(prefix, composite):
    schema = SimpleNamespace(composite=composite)

    def define(name, key=None, bases=(models.Model,), **fields):
        if key and composite:
            fields["pk"] = models.CompositePrimaryKey(key, "no")
        if key:
            fields["no"] = models.IntegerField()
        attrs = {"__module__": __name__, **fields}
        if bases == (models.Model,):
            attrs["score"] = models.IntegerField(default=0)
        setattr(schema, name, type(prefix + name, bases, attrs))

    def relation(to, related_name, on_delete=models.CASCADE, shared=False, **kwargs):
        if shared and composite:
            kwargs["enclosed_fields"] = ("tenant", None)
        return models.ForeignKey(
            prefix + to, on_delete, related_name=related_name, **kwargs
        )

    define("Tenant")
    define(
        "User",
        key="tenant",
        tenant=relation("Tenant", "users"),
        boss=relation("User", "reports", models.SET_NULL, shared=True, null=True),
    )
    define("Device", key="user", user=relation("User", "devices"))
    define(
        "Post",
        key="tenant",
        tenant=relation("Tenant", "posts"),
        author=relation("User", "written", models.SET_NULL, shared=True, null=True),
        editor=relation("User", "edited", shared=True, null=True),
        readers=models.ManyToManyField(prefix + "User", related_name="read"),
    )
    define(
        "Visit",
        device=relation("Device", "visits", models.SET_NULL, null=True),
        post=relation("Post", "visits"),
    )
    define(
        "Profile",
        user=models.OneToOneField(
            prefix + "User", models.CASCADE, primary_key=True, related_name="profile"
        ),
    )
    return schema


PLAIN = build_schema("Plain", composite=False)
COMPOSITE = build_schema("Composite", composite=True)
