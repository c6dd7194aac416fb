from __future__ import annotations

from collections.abc import Sequence
from itertools import batched, chain
from typing import TYPE_CHECKING

from django.db.backends.base.key_lists import (
    SHORT_LIST,
    Condition,
    Groups,
    Rows,
    get_distinct,
    in_sql,
    join_conditions,
    row_list_sql,
)

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper


# How many groups a row is compared with, one after the other.
CHAIN_LENGTH = 250


def is_safe_in_row_list(rows: Rows, connection: BaseDatabaseWrapper) -> bool:
    """
    Inside a row-value list, integers are compared whatever their sign, and
    MariaDB doesn't convert a string to its column's character set.
    """
    values = list(chain.from_iterable(rows))
    integers = [value for value in values if isinstance(value, int)]
    if connection.mysql_is_mariadb and len(integers) < len(values):
        return False
    return not integers or (min(integers) >= 0 and max(integers) < 2**63)


def key_list_sql(
    connection: BaseDatabaseWrapper, columns: Sequence[str], rows: Rows
) -> Condition:
    # MariaDB takes a list of one row for an equality, and uses no index for
    # that in UPDATE and DELETE.
    if len(rows) > SHORT_LIST and is_safe_in_row_list(rows, connection):
        return row_list_sql(columns, rows)
    groups = Groups(columns, rows)
    conditions = groups.get_conditions()
    if len(groups) <= CHAIN_LENGTH:
        return join_conditions("OR", conditions)
    # A plain list before each chain lets most rows skip it.
    chains = []
    for batch in batched(zip(groups.groups, conditions), CHAIN_LENGTH):
        values = get_distinct(value for (_, group), _ in batch for value in group)
        alternatives = join_conditions("OR", (condition for _, condition in batch))
        chains.append(
            join_conditions("AND", [in_sql(groups.column, values), alternatives])
        )
    return join_conditions("OR", chains)
