"""Rows and ORM calls, as plain data that either schema can act on."""

from itertools import product

from hypothesis import strategies as st

ONE, NULLABLE, MANY = "one", "nullable", "many"
RELATIONS = {
    "Tenant": {"users": ("User", MANY), "posts": ("Post", MANY)},
    "User": {
        "tenant": ("Tenant", ONE),
        "boss": ("User", NULLABLE),
        "profile": ("Profile", ONE),
        "reports": ("User", MANY),
        "devices": ("Device", MANY),
        "written": ("Post", MANY),
        "edited": ("Post", MANY),
        "read": ("Post", MANY),
    },
    "Device": {"user": ("User", ONE), "visits": ("Visit", MANY)},
    "Post": {
        "tenant": ("Tenant", ONE),
        "author": ("User", NULLABLE),
        "editor": ("User", NULLABLE),
        "readers": ("User", MANY),
        "visits": ("Visit", MANY),
    },
    "Visit": {"device": ("Device", NULLABLE), "post": ("Post", ONE)},
    "Profile": {"user": ("User", ONE)},
}
PAIRS = list(product([1, 2], [1, 2]))
KEYS = {
    "Tenant": [(1,), (2,)],
    "User": PAIRS,
    "Device": list(product([1, 2], repeat=3)),
    "Post": list(product([1, 2], [1, 2, 3])),
    "Visit": [(1,), (2,), (3,), (4,)],
    "Profile": PAIRS,
}
SHARING = [("User", "boss"), ("Post", "author"), ("Post", "editor")]

models = st.sampled_from(list(RELATIONS))
scores = st.integers(0, 2)


def keys(model):
    return st.sampled_from(KEYS[model])


@st.composite
def rows(draw):
    """Map each model to its rows. Every user and post exists."""

    def user_of(tenant):
        return draw(st.sampled_from([None, (tenant, 1), (tenant, 2)]))

    devices = draw(st.lists(keys("Device"), min_size=2, unique=True))
    return {
        "Tenant": {key: {"score": draw(scores)} for key in KEYS["Tenant"]},
        "User": {
            key: {"score": draw(scores), "boss": user_of(key[0])} for key in PAIRS
        },
        "Device": {key: {"score": draw(scores)} for key in devices},
        "Post": {
            key: {
                "score": draw(scores),
                "author": user_of(key[0]),
                "editor": user_of(key[0]),
                "readers": draw(st.lists(keys("User"), max_size=2)),
            }
            for key in KEYS["Post"]
        },
        "Visit": {
            key: {
                "device": draw(st.sampled_from([None, *devices])),
                "post": draw(keys("Post")),
            }
            for key in KEYS["Visit"]
        },
        "Profile": {key: {} for key in draw(st.lists(keys("User"), unique=True))},
    }


@st.composite
def paths(draw, model, many=True, min_length=0):
    """Return a path of relations, and the model at its end."""
    names = []
    for _ in range(draw(st.integers(min_length, 3))):
        choices = [
            n for n, (_, kind) in RELATIONS[model].items() if many or kind != MANY
        ]
        if not choices:
            break
        names.append(draw(st.sampled_from(choices)))
        model = RELATIONS[model][names[-1]][0]
    return "__".join(names) or "pk", model


def find_paths(model, target):
    """Return the short paths from model that lead to at most one target."""
    found = ["pk"] if model == target else []
    for name, (next_model, kind) in RELATIONS[model].items():
        if kind != MANY:
            found += [name] if next_model == target else []
            found += [
                f"{name}__{second}"
                for second, (end, kind) in RELATIONS[next_model].items()
                if kind != MANY and end == target
            ]
    return found


@st.composite
def lookups(draw, model):
    path, target = draw(paths(model))
    kind = draw(
        st.sampled_from(
            ["score", "null", "key", "text", "object", "list", "query", "F"]
        )
    )
    if kind == "score":
        return "score" if path == "pk" else f"{path}__score", ("value", draw(scores))
    if kind == "F" and (others := find_paths(model, target)):
        return path, ("F", draw(st.sampled_from(others)))
    if kind == "object" and path != "pk":
        return path, ("object", target, draw(keys(target)))
    if kind == "null":
        return f"{path}__isnull", ("value", draw(st.booleans()))
    if kind == "list":
        return f"{path}__in", ("list", draw(st.lists(keys(target), max_size=3)))
    if kind == "query":
        source = draw(models.filter(lambda source: find_paths(source, target)))
        selected = draw(st.sampled_from(find_paths(source, target)))
        return f"{path}__in", ("query", source, selected, draw(scores))
    lookup = draw(st.sampled_from(["exact", "exact", "gt", "gte", "lt", "lte"]))
    return f"{path}__{lookup}", (
        "text" if kind == "text" else "key",
        draw(keys(target)),
    )


def conditions(model):
    return st.recursive(
        st.tuples(st.just("lookup"), lookups(model)),
        lambda inner: st.tuples(st.just("not"), inner)
        | st.tuples(st.sampled_from(["and", "or"]), inner, inner),
        max_leaves=3,
    )


@st.composite
def reads(draw):
    model = draw(models)
    condition = draw(conditions(model))
    name = draw(
        st.sampled_from(
            [
                "rows",
                "values",
                "distinct",
                "order",
                "count",
                "group",
                "exists",
                "subquery",
                "select",
                "prefetch",
                "defer",
            ]
        )
    )
    to_one = name in ("subquery", "select", "defer")
    path, target = draw(paths(model, many=not to_one, min_length=1))
    if name in ("exists", "subquery"):
        path, target = draw(paths(model, many=False))
        inner = draw(models.filter(lambda inner: find_paths(inner, target)))
        back = draw(st.sampled_from(find_paths(inner, target)))
        return (
            name,
            model,
            condition,
            path,
            inner,
            back,
            draw(paths(inner, many=False))[0],
        )
    if path == "pk" and name in ("select", "defer"):
        return "rows", model, condition, path, False
    return name, model, condition, path, draw(st.booleans())


@st.composite
def writes(draw):
    name = draw(st.sampled_from(["update", "relate", "delete", "manage"]))
    if name in ("update", "delete"):
        model = draw(models)
        return name, model, draw(conditions(model))
    if name == "relate":
        model, field = draw(
            st.sampled_from([*SHARING, ("Visit", "device"), ("Visit", "post")])
        )
        target, kind = RELATIONS[model][field]
        key = draw(st.none() | keys(target) if kind == NULLABLE else keys(target))
        how = draw(st.sampled_from(["update", "save", "bulk_update"]))
        return name, model, draw(conditions(model)), field, key, how
    model, field = draw(
        st.sampled_from(
            [
                ("User", "written"),
                ("User", "reports"),
                ("User", "read"),
                ("Post", "readers"),
                ("Device", "visits"),
            ]
        )
    )
    method = draw(st.sampled_from(["add", "remove", "set", "clear"]))
    others = draw(st.lists(keys(RELATIONS[model][field][0]), max_size=3, unique=True))
    return name, model, draw(keys(model)), field, method, others


calls = st.lists(
    st.one_of(reads(), reads(), reads(), writes()), min_size=6, max_size=12
)
