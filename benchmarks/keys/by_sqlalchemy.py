from types import SimpleNamespace
from typing import Any

import sqlalchemy as sa
from keys.by_driver import connect
from keys.workload import COMPOSITE_SHAPES, PAGE_LENGTH, Work
from sqlalchemy import orm

DIALECTS = {"sqlite3": "sqlite", "postgresql": "postgresql+psycopg", "mysql": "mysql"}


def define(shape: str) -> SimpleNamespace:
    registry = orm.registry()
    code_type = sa.String(20) if shape == "text" else sa.Integer()

    def table(name: str, *columns: Any) -> Any:
        return sa.Table(f"{shape}_{name}", registry.metadata, *columns)

    def child_table(name: str, column: Any) -> Any:
        return table(
            name,
            sa.Column("id", sa.BigInteger, primary_key=True),
            sa.Column("item_tenant", sa.Integer),
            sa.Column("item_code", code_type),
            column,
            sa.ForeignKeyConstraint(["item_tenant", "item_code"], [*items.primary_key]),
        )

    items = table(
        "item",
        sa.Column("tenant", sa.Integer, primary_key=True),
        sa.Column("code", code_type, primary_key=True),
        sa.Column("name", sa.String(20)),
        sa.Column("quantity", sa.Integer),
    )
    tags = table("tag", sa.Column("id", sa.BigInteger, primary_key=True))
    parts = child_table("part", sa.Column("number", sa.Integer))
    links = child_table("item_tags", sa.Column("tag_id", sa.ForeignKey(tags.c.id)))
    Item, Part, Tag = (type(name, (), {}) for name in ("Item", "Part", "Tag"))
    registry.map_imperatively(Tag, tags)
    registry.map_imperatively(Part, parts)
    relations = {
        "parts": orm.relationship(Part, backref="item", cascade="all, delete"),
        "tags": orm.relationship(Tag, secondary=links),
    }
    registry.map_imperatively(Item, items, properties=relations)
    registry.configure()
    return SimpleNamespace(Item=Item, Part=Part)


class Contender:
    def __init__(self, database: dict[str, Any]) -> None:
        dialect = DIALECTS[database["ENGINE"].rpartition(".")[2]]
        engine = sa.create_engine(f"{dialect}://", creator=lambda: connect(database))
        # Like Django, it keeps its connection, and reads outside a
        # transaction.
        self.connection = engine.connect()
        self.roll_back()
        self.schemas = {shape: define(shape) for shape in COMPOSITE_SHAPES}

    def prepare(self, work: Work) -> None:
        schema = self.schemas[work.shape]
        self.Item, self.Part = Item, Part = schema.Item, schema.Part
        self.keys, self.searched = work.get_keys(), work.searched
        self.items = sa.select(Item).where(Item.quantity < work.size)
        self.parts = sa.select(Part).where(Part.number < work.size)
        self.session = orm.Session(self.connection)
        self.new_rows = work.get_new_rows() if work.operation == "bulk_create" else []
        self.loaded = self.fetch(self.items) if work.needs_objects else []

    def begin(self) -> None:
        self.connection.rollback()
        level = self.connection.default_isolation_level
        self.connection.execution_options(isolation_level=level)

    def roll_back(self) -> None:
        self.connection.rollback()
        self.connection.execution_options(isolation_level="AUTOCOMMIT")

    def fetch_row(self, sql: str) -> Any:
        return self.connection.exec_driver_sql(sql).one()

    def fetch(self, statement: Any, *options: Any) -> Any:
        return self.session.scalars(statement.options(*options)).all()

    def has_key(self) -> Any:
        return sa.tuple_(self.Item.tenant, self.Item.code).in_(self.keys)

    def load(self) -> Any:
        self.session.expunge_all()
        found = self.session.scalars(sa.select(self.Item).where(self.has_key())).all()
        return (item.quantity for item in found)

    def values_list(self) -> Any:
        Item = self.Item
        statement = sa.select(Item.tenant, Item.code, Item.name, Item.quantity)
        found = self.session.execute(statement.where(self.has_key())).all()
        return (row[-1] for row in found)

    def get(self) -> Any:
        return [self.session.get_one(self.Item, key).quantity for key in self.keys]

    def exclude(self) -> Any:
        conditions = self.Item.quantity < self.searched, ~self.has_key()
        return [self.session.scalar(sa.select(sa.func.count()).where(*conditions))]

    def page(self) -> Any:
        members = self.Item.tenant, self.Item.code
        items = sa.select(self.Item).order_by(*members).limit(PAGE_LENGTH)
        pages = (items.where(sa.tuple_(*members) > key) for key in self.keys)
        return [[item.quantity for item in self.fetch(page)] for page in pages]

    def select_related(self) -> Any:
        parts = self.fetch(self.parts, orm.joinedload(self.Part.item, innerjoin=True))
        return [(part.number, part.item.quantity) for part in parts]

    def prefetch_forward(self) -> Any:
        parts = self.fetch(self.parts, orm.selectinload(self.Part.item))
        return [(part.number, part.item.quantity) for part in parts]

    def prefetch_reverse(self) -> Any:
        items = self.fetch(self.items, orm.selectinload(self.Item.parts))
        return [(part.number, item.quantity) for item in items for part in item.parts]

    def prefetch_many(self) -> Any:
        items = self.fetch(self.items, orm.selectinload(self.Item.tags))
        return [(tag.id, item.quantity) for item in items for tag in item.tags]

    def save(self) -> None:
        for item in self.loaded:
            item.quantity += 1
            self.session.flush()

    def delete_one(self) -> None:
        for item in self.loaded:
            self.session.delete(item)
            self.session.flush()

    def bulk_create(self) -> None:
        names = ["tenant", "code", "name", "quantity"]
        rows = [dict(zip(names, row)) for row in self.new_rows]
        self.session.execute(sa.insert(self.Item), rows)

    def bulk_update(self) -> None:
        for item in self.loaded:
            item.quantity += 1
        self.session.flush()

    def delete(self) -> None:
        loading = map(orm.selectinload, [self.Item.parts, self.Item.tags])
        for item in self.fetch(self.items, *loading):
            self.session.delete(item)
        self.session.flush()
