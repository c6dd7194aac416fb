from __future__ import annotations

from typing import TYPE_CHECKING

from django.db.backends.base.details import JSON_LOSS, Caveat, ColumnDetails

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper


LOSSES = {
    "inet": "An address with a netmask can't be saved.",
    "interval": "Months and years are read, and saved, as days.",
    "jsonb": JSON_LOSS,
}
COLUMNS_SQL = """
    SELECT
        attname,
        format_type(atttypid, atttypmod),
        COALESCE(
            pg_get_expr(adbin, adrelid),
            pg_get_expr(declared.typdefaultbin, 0),
            CASE WHEN attidentity != '' THEN format(
                'nextval(%%L)',
                pg_get_serial_sequence(attrelid::regclass::text, attname)
            ) END
        ),
        attgenerated,
        attidentity = 'a',
        base.typname,
        base.typcategory,
        base.typelem,
        attndims,
        ARRAY(
            SELECT enumlabel::text FROM pg_enum
            WHERE enumtypid = base.oid ORDER BY enumsortorder
        )
    FROM pg_attribute
    JOIN pg_class ON pg_class.oid = attrelid
    JOIN pg_type declared ON declared.oid = atttypid
    JOIN pg_type base ON base.oid = COALESCE(NULLIF(declared.typbasetype, 0), atttypid)
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relname = %s AND pg_table_is_visible(attrelid) AND attnum > 0
"""
# The two flags came with PostgreSQL 18.
CAVEATS_SQL = """
    SELECT
        ARRAY(
            SELECT attname::text
            FROM unnest(conkey) WITH ORDINALITY cols(attnum, position)
            JOIN pg_attribute USING (attnum)
            WHERE attrelid = conrelid
            ORDER BY position
        ),
        to_jsonb(con) @> '{"conperiod": true}',
        NOT pg_table_is_visible(confrelid),
        to_jsonb(con) @> '{"conenforced": false}'
    FROM pg_constraint con
    JOIN pg_class ON pg_class.oid = conrelid
    WHERE relname = %s AND pg_table_is_visible(conrelid) AND contype = 'f'
        AND conparentid = 0
"""
HIDDEN_SCHEMAS_SQL = """
    SELECT nspname, bool_and(COALESCE(cardinality(conkey) = 1, false))
    FROM pg_class
    JOIN pg_namespace ON pg_namespace.oid = relnamespace
    LEFT JOIN pg_constraint ON conrelid = pg_class.oid AND contype = 'p'
    WHERE relkind IN ('p', 'r') AND NOT pg_table_is_visible(pg_class.oid)
        AND nspname !~ '^pg_' AND nspname != 'information_schema'
    GROUP BY 1
    ORDER BY 1
"""


def get_column_details(
    cursor: CursorWrapper, table_name: str
) -> dict[str, ColumnDetails]:
    cursor.execute(COLUMNS_SQL, [table_name])
    details = {}
    for name, sql_type, expression, generated, is_always, *traits in cursor.fetchall():
        type_name, category, element_type, dimensions, labels = traits
        is_array = category == "A"
        details[name] = ColumnDetails(
            sql_type,
            default=None if generated else expression,
            generated=expression if generated else None,
            is_stored=generated == "s",
            is_always_numbered=is_always,
            is_naive=type_name == "timestamp",
            needs_text_cast=category != "S",
            choices=tuple(labels),
            element_type=element_type if is_array else None,
            dimensions=max(dimensions, 1) if is_array else 0,
            loss=LOSSES.get(type_name),
        )
    return details


def get_foreign_key_caveats(
    cursor: CursorWrapper, table_name: str
) -> dict[tuple[str, ...], Caveat]:
    cursor.execute(CAVEATS_SQL, [table_name])
    return {
        tuple(columns): list(Caveat)[flags.index(True)]
        for columns, *flags in cursor.fetchall()
        if any(flags)
    }
