"""Runs generated calls on one schema, and reports every key as an integer."""

from functools import reduce

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import (
    CompositeValue,
    Count,
    Exists,
    F,
    Manager,
    Model,
    OuterRef,
    Q,
    Subquery,
)

from .strategies import RELATIONS, SHARING


def to_integer(key):
    return reduce(lambda number, digit: number * 10 + digit, key)


def plain(value):
    if isinstance(value, Model):
        return plain(value.pk)
    if isinstance(value, CompositeValue):
        return to_integer(value)
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    return value


def unordered(values):
    return sorted(plain(list(values)), key=repr)


def follow(obj, names):
    """Return what the path of attributes leads to."""
    if obj is None or not names:
        return plain(obj)
    try:
        related = getattr(obj, names[0])
    except ObjectDoesNotExist:
        return None
    if isinstance(related, Manager):
        return unordered(follow(item, names[1:]) for item in related.all())
    return follow(related, names[1:])


class Driver:
    def __init__(self, schema):
        self.schema = schema
        # The checks of shared members that the last call was entitled to.
        self.checks = 0

    def objects(self, model):
        return getattr(self.schema, model).objects.all()

    def key(self, key):
        if key is None:
            return None
        return key if self.schema.composite and len(key) > 1 else to_integer(key)

    def attname(self, model, field):
        return self.objects(model).model._meta.get_field(field).attname

    def build(self, model, key):
        fields = {"pk": self.key(key)}
        owner = {"User": "tenant", "Post": "tenant", "Device": "user"}.get(model)
        if owner and not self.schema.composite:
            fields.update({f"{owner}_id": self.key(key[:-1]), "no": key[-1]})
        return self.objects(model).model(**fields)

    def populate(self, rows):
        for model, by_key in rows.items():
            self.objects(model).bulk_create(
                self.fill(model, key, {k: v for k, v in fields.items() if k != "boss"})
                for key, fields in by_key.items()
            )
        users = [self.fill("User", key, fields) for key, fields in rows["User"].items()]
        self.objects("User").bulk_update(users, ["boss"])
        for key, fields in rows["Post"].items():
            self.objects("Post").get(pk=self.key(key)).readers.set(
                map(self.key, fields["readers"])
            )

    def fill(self, model, key, fields):
        obj = self.build(model, key)
        for name, value in fields.items():
            if name == "score":
                obj.score = value
            elif name != "readers":
                setattr(obj, self.attname(model, name), self.key(value))
        return obj

    def dump(self):
        return {
            (model, name): unordered(
                self.objects(model).values_list("pk", "score", name)
            )
            for model, name in [
                *SHARING,
                ("Post", "readers"),
                ("Visit", "device"),
                ("Visit", "post"),
                ("Tenant", "users"),
                ("Device", "user"),
                ("Profile", "user"),
            ]
        }

    def value(self, kind, *args):
        if kind == "key":
            return self.key(args[0])
        if kind == "text":
            return ("," if self.schema.composite else "").join(map(str, args[0]))
        if kind == "list":
            return [self.key(key) for key in args[0]]
        if kind == "object":
            return self.build(*args)
        if kind == "query":
            model, path, score = args
            rows = self.objects(model).filter(score__lte=score)
            # NOT IN has no rows once its list has a NULL, but only for one
            # column.
            return (
                rows
                if path == "pk"
                else rows.filter(**{f"{path}__isnull": False}).values(path)
            )
        return F(args[0]) if kind == "F" else args[0]

    def condition(self, operator, *operands):
        if operator == "lookup":
            ((name, value),) = operands
            return Q((name, self.value(*value)))
        first, *rest = (self.condition(*operand) for operand in operands)
        if operator == "not":
            return ~first
        return first & rest[0] if operator == "and" else first | rest[0]

    def run(self, name, model, selector, *args):
        self.checks = 0
        if name == "manage":
            return self.manage(model, selector, *args)
        rows = self.objects(model).filter(self.condition(*selector))
        if name == "relate":
            return self.relate(model, rows, *args)
        return getattr(self, f"run_{name}")(rows, *args)

    def run_rows(self, rows, path, distinct):
        return (
            unordered(rows.distinct() if distinct else rows),
            rows.count(),
            rows.exists(),
        )

    def run_values(self, rows, path, annotate):
        if annotate:
            return unordered((row, row.value) for row in rows.annotate(value=F(path)))
        return unordered(rows.values_list(path, "pk", "score"))

    def run_distinct(self, rows, path, union):
        values = rows.values_list(path, flat=True)
        values = values.union(values) if union else values.distinct()
        return unordered(values), values.all().count()

    def run_order(self, rows, path, reverse):
        rows = rows.order_by(
            f"-{path}" if reverse else F(path).asc(nulls_last=True), "pk"
        )
        return plain(list(rows))

    def run_count(self, rows, path, distinct):
        count = Count(path, distinct=distinct)
        return unordered(rows.annotate(n=count).values_list("pk", "n")), rows.aggregate(
            n=count
        )

    def run_group(self, rows, path, distinct):
        groups = rows.values_list(path).annotate(n=Count("pk", distinct=distinct))
        return plain(list(groups.order_by("n", path)))

    def run_exists(self, rows, path, inner, back, selected):
        found = Exists(self.objects(inner).filter(**{back: OuterRef(path)}))
        return unordered(rows.filter(found)), unordered(rows.exclude(found))

    def run_subquery(self, rows, path, inner, back, selected):
        found = self.objects(inner).filter(**{back: OuterRef(path)}).order_by("-pk")
        rows = rows.annotate(found=Subquery(found.values(selected)[:1]))
        return unordered(rows.values_list("pk", "found"))

    def run_select(self, rows, path, lazily):
        rows = rows if lazily else rows.select_related(path)
        return unordered((row, follow(row, path.split("__"))) for row in rows)

    def run_prefetch(self, rows, path, lazily):
        rows = rows if lazily or path == "pk" else rows.prefetch_related(path)
        return unordered((row, follow(row, path.split("__"))) for row in rows)

    def run_defer(self, rows, path, only):
        name = path.split("__")[0]
        if name == "profile" or name == "tenant":
            return None
        rows = rows.only(name) if only else rows.defer("score")
        return unordered((row, follow(row, [name]), row.score) for row in rows)

    def run_update(self, rows):
        return rows.update(score=F("score") + 1)

    def run_delete(self, rows):
        return rows.delete()[0]

    def relate(self, model, rows, field, key, how):
        target = (
            self.objects(RELATIONS[model][field][0]).filter(pk=self.key(key)).first()
        )
        if target and (model, field) in SHARING:
            rows = rows.filter(tenant=key[0])
            self.checks = 1
        elif not target and field == "post":
            return None
        if how == "update":
            return rows.update(**{field: target})
        objs = list(rows.distinct().order_by("pk"))
        for obj in objs:
            setattr(obj, field, target)
        if how == "bulk_update":
            return self.objects(model).bulk_update(objs, [field])
        return [obj.save(update_fields=[field]) for obj in objs[:1]]

    def manage(self, model, key, field, method, others):
        owner = self.objects(model).filter(pk=self.key(key)).first()
        if owner is None:
            return None
        manager = getattr(owner, field)
        if field in ("written", "reports"):
            others = [other for other in others if other[0] == key[0]]
            self.checks = 1
        source = (
            manager if method == "remove" else self.objects(RELATIONS[model][field][0])
        )
        objs = list(source.filter(pk__in=[self.key(other) for other in others]))
        arguments = {"set": [objs], "clear": []}.get(method, objs)
        getattr(manager, method)(*arguments)
        return unordered(manager.all())
