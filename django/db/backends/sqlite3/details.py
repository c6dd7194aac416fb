from __future__ import annotations

import re
from typing import TYPE_CHECKING

from django.db.backends.base.details import ColumnDetails
from django.db.backends.sqlite3.table_sql import split_definition

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper


VIRTUAL, STORED = 2, 3
DATE_IN_KEY = "If a row has this in another form than Django's, save() copies the row."


def get_column_details(
    cursor: CursorWrapper, table_name: str
) -> dict[str, ColumnDetails]:
    cursor.execute(
        "SELECT name, type, dflt_value, pk, hidden FROM pragma_table_xinfo(%s)",
        [table_name],
    )
    rows = cursor.fetchall()
    # Only a key that stands for the rowid, and so has no index, is numbered.
    cursor.execute(
        "SELECT 1 FROM pragma_index_list(%s) WHERE origin = 'pk'", [table_name]
    )
    has_key_index = cursor.fetchone() is not None
    expressions = {}
    if any(hidden in (VIRTUAL, STORED) for *_, hidden in rows):
        cursor.execute("SELECT sql FROM sqlite_master WHERE name = %s", [table_name])
        expressions = {
            words[0].strip("\"`[]'"): following[1:-1]
            for words in split_definition(cursor.fetchone()[0])[0]
            for word, following in zip(words, words[1:])
            if word.upper() == "AS"
        }
    return {
        name: ColumnDetails(
            sql_type,
            default=default,
            generated=expressions.get(name),
            is_stored=hidden == STORED,
            is_never_numbered=bool(pk) and has_key_index,
            loss=DATE_IN_KEY if pk and re.search("(?i)date|time", sql_type) else None,
        )
        for name, sql_type, default, pk, hidden in rows
    }
