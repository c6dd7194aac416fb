import json
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import Any


def has_text_affinity(field: Any, connection: Any) -> bool:
    db_type = (field.db_type(connection) or "").lower()
    return "int" not in db_type and any(t in db_type for t in ("char", "clob", "text"))


def survives_json(value: Any) -> bool:
    # SQLite's parser ends strings at NUL, and may not restore a float exactly.
    if isinstance(value, str):
        return "\0" not in value
    return isinstance(value, (int, Decimal))


def subquery_sql(
    connection: Any, columns: Sequence[str], fields: Sequence[Any], rows: Sequence[Any]
) -> tuple[str, list[Any]]:
    """Compare with a subquery. For a row-value list, SQLite scans the table."""
    indexes = list(range(len(columns)))
    # JSON is built in since 3.38, which saves the query that tests for it.
    has_json = (
        connection.get_database_version() >= (3, 38)
        or connection.features.supports_json_field
    )
    if has_json and all(map(survives_json, chain.from_iterable(rows))):
        # One parameter, so the limit on their number doesn't apply.
        source = "json_each(%s)"
        params = [json.dumps(rows, ensure_ascii=False, default=str)]
        members = [f"json_extract(value, '$[{index}]')" for index in indexes]
    else:
        row_sql = f"({', '.join(['%s'] * len(columns))})"
        source = f"(VALUES {', '.join([row_sql] * len(rows))})"
        params = list(chain.from_iterable(rows))
        members = [f"column{index + 1}" for index in indexes]
    # SQLite judges every column of an index by the affinity of the first
    # comparison. That of two TEXT operands is the only one that suits them all.
    text = [index for index in indexes if has_text_affinity(fields[index], connection)]
    if text:
        first = indexes.pop(text[0])
        indexes.insert(0, first)
        members[first] = f"CAST({members[first]} AS TEXT)"
    lhs, selected = (", ".join(sqls[i] for i in indexes) for sqls in (columns, members))
    return f"({lhs}) IN (SELECT {selected} FROM {source})", params
