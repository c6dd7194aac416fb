"""The fields of each variant's key."""

from itertools import count

from devtools.conformance.variants import MEMBERS, Grid, Shard, Variant
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.sql.compiler import SQLInsertCompiler


class NextMember:
    """The SQL for one member of the key that follows a table's highest."""

    def __init__(self, field: models.Field) -> None:
        self.field = field

    def as_sql(
        self, compiler: SQLInsertCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, tuple[()]]:
        # One statement may insert many rows.
        offset = next(vars(compiler).setdefault(self.field.name, count(1)))
        a, b = MEMBERS
        cell = f"COALESCE(MAX({a} * 2 + {b} / {Grid.STEP}), {Grid.FIRST * 2 + 1})"
        member = "/ 2" if self.field.name == a else f"%% 2 * {Grid.STEP}"
        table = connection.ops.quote_name(self.field.model._meta.db_table)
        return f"(SELECT ({cell} + {offset}) {member} FROM {table})", ()


class GridMember(models.IntegerField):
    """
    The INSERT computes it, so that it takes no query more than an auto field,
    and no state outlives a test's transaction.
    """

    @property
    def db_returning(self) -> bool:
        # A relation's auxiliary copy has another name.
        return self.name in MEMBERS

    def get_db_prep_save(
        self, value: object, connection: BaseDatabaseWrapper
    ) -> object:
        if value is None and self.db_returning:
            return NextMember(self)
        return super().get_db_prep_save(value, connection)


def make_key_fields(variant: Variant) -> dict[str, models.Field]:
    """Return the members and the key, by name."""
    # Like the implicit id, they come first and stay out of forms and fixtures.
    options = dict(auto_created=True, blank=True, editable=False, serialize=False)
    if isinstance(variant, Shard):
        b = models.BigAutoField(**options)
        a = models.IntegerField(default=Shard.SHARD, **options)
    else:
        b, a = GridMember(**options), GridMember(**options)
    key = models.CompositeField(*MEMBERS, primary_key=True, verbose_name="ID")
    key.creation_counter = a.creation_counter - 0.5
    return {**dict(zip(MEMBERS, (a, b))), "id": key}
