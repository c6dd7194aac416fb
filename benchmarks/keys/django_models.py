"""The schema, in the fork's words and in stock Django's."""

from itertools import batched, chain
from types import SimpleNamespace
from typing import Any

from keys.workload import TAGS, TWIN, get_members

from django.db import connection, models

IS_FORK = hasattr(models, "CompositeField")


def define(shape: str) -> SimpleNamespace:
    def model(name: str, /, **fields: Any) -> Any:
        meta = type("Meta", (), {"db_table": f"{shape}_{name.lower()}"})
        attributes = {"__module__": __name__, "Meta": meta, **fields}
        return type(shape + name, (models.Model,), attributes)

    def code(**options: Any) -> Any:
        if shape == "text":
            return models.CharField(max_length=20, **options)
        return models.IntegerField(**options)

    def relation(related_name: str) -> dict[str, Any]:
        if IS_FORK:
            return {"item": models.ForeignKey(item, models.CASCADE, related_name)}
        columns = ["item_tenant", "item_code"], ["tenant", "code"]
        return {
            "item_tenant": models.IntegerField(),
            "item_code": code(),
            "item": models.ForeignObject(
                item, models.CASCADE, *columns, related_name=related_name
            ),
        }

    tag = model("Tag")
    item = model(
        "Item",
        **{} if shape == TWIN else {"pk": models.CompositePrimaryKey("tenant", "code")},
        tenant=models.IntegerField(),
        code=code(primary_key=shape == TWIN),
        name=models.CharField(max_length=20),
        quantity=models.IntegerField(db_index=True),
        **(
            {"tags": models.ManyToManyField(tag, through=f"{shape}Item_tags")}
            if IS_FORK
            else {}
        ),
    )
    part = model("Part", number=models.IntegerField(db_index=True), **relation("parts"))
    link = model(
        "Item_tags", tag=models.ForeignKey(tag, models.CASCADE), **relation("links")
    )
    return SimpleNamespace(Item=item, Part=part, Tag=tag, Link=link)


def create_tables(app: SimpleNamespace, shape: str, rows: int) -> None:
    with connection.schema_editor() as editor:
        for model in (app.Tag, app.Item, app.Part, app.Link):
            editor.create_model(model)
    items = [(*get_members(shape, n), f"Item {n}", n) for n in range(rows)]
    keys = [item[1:2] if shape == TWIN else item[:2] for item in items[: rows // 10]]
    owners = list(enumerate(key for key in keys for _ in range(2)))
    insert(app.Item, items)
    insert(app.Tag, [(n + 1,) for n in range(TAGS)])
    insert(app.Part, [(n + 1, n, *key) for n, key in owners])
    insert(app.Link, [(n + 1, n % TAGS + 1, *key) for n, key in owners])


def insert(model: Any, rows: list[Any]) -> None:
    table = model._meta.db_table
    columns = ", ".join(field.column for field in model._meta.concrete_fields)
    row_sql = f"({', '.join(['%s'] * len(rows[0]))})"
    analyze = {"mysql": "ANALYZE TABLE", "postgresql": "VACUUM ANALYZE"}
    with connection.cursor() as cursor:
        for batch in batched(rows, 5000):
            values = ", ".join([row_sql] * len(batch))
            sql = f"INSERT INTO {table} ({columns}) VALUES {values}"
            cursor.execute(sql, list(chain.from_iterable(batch)))
        cursor.execute(f"{analyze.get(connection.vendor, 'ANALYZE')} {table}")
