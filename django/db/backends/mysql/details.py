from __future__ import annotations

import re
from collections import defaultdict
from typing import TYPE_CHECKING

from django.db.backends.base.details import JSON_LOSS, Caveat, ColumnDetails

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper


BINARY_TYPES = ("binary", "bit", "blob", "geometry", "point", "polygon", "linestring")
LOSSES = {"float": "FLOAT is read, and saved, to six digits.", "json": JSON_LOSS}


def to_text(value: bytes | str | None) -> str | None:
    return value.decode() if isinstance(value, bytes) else value


def get_column_details(
    cursor: CursorWrapper, table_name: str
) -> dict[str, ColumnDetails]:
    cursor.execute(
        """
        SELECT
            column_name, data_type, column_type, column_default, extra,
            generation_expression
        FROM information_schema.columns
        WHERE table_schema = DATABASE() AND table_name = %s
        """,
        [table_name],
    )
    details = {}
    for row in cursor.fetchall():
        name, data_type, sql_type, default, extra, generated = (
            to_text(v) or "" for v in row
        )
        if not cursor.db.mysql_is_mariadb:
            # MySQL escapes an expression's quotes, and leaves out a string's.
            generated = generated.replace("\\'", "'")
            if "DEFAULT_GENERATED" in extra:
                default = default.replace("\\'", "'")
            elif row[3] is not None and not data_type.endswith(BINARY_TYPES):
                default = "'%s'" % default.replace("\\", "\\\\").replace("'", "''")
        labels = (
            re.findall(r"'((?:[^']|'')*)'", sql_type) if data_type == "enum" else []
        )
        details[name] = ColumnDetails(
            sql_type,
            default=default or None,
            generated=generated or None,
            is_stored="STORED" in extra,
            is_binary=data_type.endswith(BINARY_TYPES),
            choices=tuple(label.replace("''", "'") for label in labels),
            loss=LOSSES.get(data_type),
        )
    return details


def get_foreign_key_caveats(
    cursor: CursorWrapper, table_name: str
) -> dict[tuple[str, ...], Caveat]:
    cursor.execute(
        """
        SELECT constraint_name, column_name FROM information_schema.key_column_usage
        WHERE table_schema = DATABASE() AND table_name = %s
            AND referenced_table_schema != DATABASE()
        ORDER BY ordinal_position
        """,
        [table_name],
    )
    keys = defaultdict(list)
    for name, column in cursor.fetchall():
        keys[name].append(column)
    return dict.fromkeys(map(tuple, keys.values()), Caveat.HIDDEN_TARGET)
