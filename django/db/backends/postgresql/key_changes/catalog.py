import re
from collections.abc import Iterator

from django.db.backends.base.key_changes import catalog
from django.db.backends.base.key_changes.catalog import (
    Column,
    Entry,
    Hook,
    Kind,
    Reference,
    get_named_columns,
)
from django.db.backends.utils import split_identifier

RULES = {
    "a": "NO ACTION",
    "c": "CASCADE",
    "d": "SET DEFAULT",
    "n": "SET NULL",
    "r": "RESTRICT",
}
CONSTRAINT_KINDS = {"p": Kind.PRIMARY_KEY, "u": Kind.UNIQUE, "x": Kind.EXCLUSION}
# A table with its partitions and heirs.
FAMILY_SQL = """
    WITH RECURSIVE family (oid) AS (
        SELECT %s::regclass::oid
        UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid
    )
"""


def names_sql(numbers: str, table: str) -> str:
    return f"""
        ARRAY(
            SELECT attname::text
            FROM unnest({numbers}) WITH ORDINALITY numbers (attnum, position)
            JOIN pg_attribute USING (attnum)
            WHERE attrelid = {table}
            ORDER BY position
        )
    """


class Catalog(catalog.Catalog):
    def locate(self, db_table: str) -> str | None:
        name = self.connection.ops.quote_name(db_table)
        return self.query("SELECT to_regclass(%s)::text", [name])[0][0] or None

    def qualify(self, db_table: str, name: str) -> str:
        """Return the quoted name of an index of the table."""
        quote_name = self.connection.ops.quote_name
        return ".".join(
            map(quote_name, filter(None, [split_identifier(db_table)[0], name]))
        )

    def get_columns(self, table: str) -> dict[str, Column]:
        rows = self.query(
            """
            SELECT
                attname,
                format_type(atttypid, atttypmod),
                NULLIF(collname, 'default'),
                pg_get_expr(adbin, adrelid)
            FROM pg_attribute
            LEFT JOIN pg_collation ON pg_collation.oid = attcollation
            LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
            WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped
            ORDER BY attnum
            """,
            [table],
        )
        return {name: Column(*traits) for name, *traits in rows}

    def get_entries(self, table: str) -> Iterator[Entry]:
        yield from self.get_indexes(table)
        yield from self.get_dependents(table)
        columns = frozenset(self.get_columns(table))
        # PostgreSQL doesn't look inside a function until it runs.
        for name, source in self.query(
            f"""
            {FAMILY_SQL}
            SELECT DISTINCT proname, prosrc
            FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
            WHERE tgrelid IN (SELECT oid FROM family) AND NOT tgisinternal
            """,
            [table],
        ):
            fields = " ".join(re.findall(r'(?i)\b(?:new|old)\.(?:\w+|"[^"]+")', source))
            named = get_named_columns(fields, table, is_own=True)
            uses = frozenset(column for column in columns if column.lower() in named)
            yield Entry(Kind.FUNCTION, name, uses=uses)

    def get_indexes(self, table: str) -> Iterator[Entry]:
        dependencies = """
            ARRAY(
                SELECT refobjsubid FROM pg_depend
                WHERE classid = 'pg_class'::regclass AND objid = indexrelid
            ) || indkey::integer[]
        """
        for name, contype, is_own, is_unique, key, uses, is_plain, roles in self.query(
            f"""
            {FAMILY_SQL}
            SELECT
                relname,
                contype,
                indrelid = %s::regclass,
                indisunique,
                {names_sql("indkey[0:indnkeyatts - 1]", "indrelid")},
                {names_sql(dependencies, "indrelid")},
                amname = 'btree' AND indpred IS NULL AND indexprs IS NULL
                    AND indnatts = indnkeyatts AND 0 = ALL(indoption)
                    AND (
                        SELECT bool_and(opcdefault) FROM pg_opclass
                        WHERE oid = ANY(indclass)
                    ),
                ARRAY[indisreplident, indisclustered]
            FROM pg_index
            JOIN pg_class ON pg_class.oid = indexrelid
            JOIN pg_am ON pg_am.oid = relam
            LEFT JOIN pg_constraint
                ON conindid = indexrelid AND contype IN ('p', 'u', 'x')
            WHERE indrelid IN (SELECT oid FROM family)
                AND (indrelid = %s::regclass OR NOT relispartition)
            ORDER BY indexrelid
            """,
            [table] * 3,
        ):
            if not is_own:
                yield Entry(Kind.INDEX, name, uses=frozenset(uses))
                continue
            kind = CONSTRAINT_KINDS.get(
                contype, Kind.UNIQUE_INDEX if is_unique else Kind.INDEX
            )
            yield Entry(kind, name, tuple(key), frozenset(uses), is_plain)
            for role, has_role in zip(["replica identity", "clustering order"], roles):
                if has_role:
                    yield Entry(role, name, rests_on=name)

    def get_dependents(self, table: str) -> Iterator[Entry]:
        for kind, name, uses, rests_on in self.query(
            """
            SELECT
                CASE
                    WHEN con.oid IS NOT NULL THEN 'check constraint'
                    WHEN def.oid IS NOT NULL THEN 'generated column'
                    WHEN rule.rulename = '_RETURN' THEN 'view'
                    ELSE object.type
                END,
                COALESCE(
                    con.conname::text,
                    generated.attname::text,
                    (SELECT tgname::text FROM pg_trigger WHERE oid = objid
                        AND classid = 'pg_trigger'::regclass),
                    CASE rule.rulename
                        WHEN '_RETURN' THEN rule.ev_class::regclass::text
                    END,
                    object.identity
                ),
                array_remove(array_agg(used.attname::text), NULL),
                MAX(key.conname::text)
            FROM pg_depend
            CROSS JOIN pg_identify_object(classid, objid, 0) object
            LEFT JOIN pg_attribute used ON refclassid = 'pg_class'::regclass
                AND (used.attrelid, used.attnum) = (refobjid, refobjsubid)
            LEFT JOIN pg_constraint key
                ON refclassid = 'pg_constraint'::regclass AND key.oid = refobjid
            LEFT JOIN pg_constraint con
                ON classid = 'pg_constraint'::regclass AND con.oid = objid
            LEFT JOIN pg_rewrite rule
                ON classid = 'pg_rewrite'::regclass AND rule.oid = objid
            LEFT JOIN pg_attrdef def
                ON classid = 'pg_attrdef'::regclass AND def.oid = objid
            LEFT JOIN pg_attribute generated
                ON (generated.attrelid, generated.attnum) = (def.adrelid, def.adnum)
            WHERE refobjid IN (
                    SELECT %s::regclass::oid
                    UNION SELECT oid FROM pg_constraint WHERE conrelid = %s::regclass
                )
                AND (used.attname IS NOT NULL OR key.contype = 'p' AND deptype = 'n')
                AND classid != 'pg_class'::regclass
                AND COALESCE(con.contype, 'c') = 'c'
                AND (def.oid IS NULL OR def.adnum != refobjsubid)
            GROUP BY 1, 2
            ORDER BY 1, 2
            """,
            [table, table],
        ):
            yield Entry(kind, name, uses=frozenset(uses), rests_on=rests_on)

    def get_references(self, side: str, table: str) -> Iterator[Reference]:
        for name, source, columns, target, to_columns, *traits in self.query(
            f"""
            SELECT
                conname,
                conrelid::regclass::text,
                {names_sql("conkey", "conrelid")},
                confrelid::regclass::text,
                {names_sql("confkey", "confrelid")},
                confdeltype,
                confupdtype,
                pg_get_constraintdef(oid),
                (SELECT relname FROM pg_class WHERE oid = conindid)
            FROM pg_constraint
            WHERE contype = 'f' AND conparentid = 0 AND {side} = %s::regclass
            ORDER BY oid
            """,
            [table],
        ):
            on_delete, on_update, definition, index = traits
            yield Reference(
                name,
                source,
                tuple(columns),
                target,
                tuple(to_columns),
                RULES[on_delete],
                RULES[on_update],
                definition,
                index,
            )

    def get_foreign_keys(self, table: str) -> Iterator[Reference]:
        return self.get_references("conrelid", table)

    def get_referrers(self, table: str) -> Iterator[Reference]:
        return self.get_references("confrelid", table)

    def get_update_hooks(self, table: str) -> list[Hook]:
        rows = self.query(
            f"""
            {FAMILY_SQL}
            SELECT 'trigger', tgname, tgrelid::regclass::text, tgenabled = 'A'
            FROM pg_trigger
            WHERE tgrelid IN (SELECT oid FROM family)
                AND NOT tgisinternal
                AND tgenabled IN ('A', 'O')
                -- ON UPDATE, and not only of some columns.
                AND tgtype & 16 != 0 AND cardinality(tgattr) = 0
            UNION ALL
            SELECT 'rule', rulename, ev_class::regclass::text, ev_enabled = 'A'
            FROM pg_rewrite
            WHERE ev_class = %s::regclass AND ev_type = '2' AND ev_enabled IN ('A', 'O')
            """,
            [table, table],
        )
        return [Hook(Kind(kind), *traits) for kind, *traits in rows]

    def hides_rows(self, table: str) -> bool:
        return bool(self.query("SELECT row_security_active(%s::text)", [table])[0][0])

    def can_alter(self, table: str) -> bool:
        sql = (
            "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid ="
            " %s::regclass"
        )
        return bool(self.query(sql, [table])[0][0])

    def has_family(self, table: str) -> bool:
        """Whether the table is partitioned, a partition, or has heirs."""
        sql = """
            SELECT relkind != 'r' OR relispartition OR relhassubclass
            FROM pg_class WHERE oid = %s::regclass
        """
        return bool(self.query(sql, [table])[0][0])
