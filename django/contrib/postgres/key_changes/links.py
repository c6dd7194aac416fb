"""The relations whose columns change, and the triggers that serve them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from django.db.backends.base.key_changes.plan import get_relations, get_target
from django.db.backends.utils import names_digest

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import Plan
    from django.db.models import ForeignKey


# Triggers fire in the order of their names, and these must see what the
# table's own have done.
PREFIX = "zz_django_key_"
FILLING = "django.filling_keys"
NOT_FILLING = f"current_setting('{FILLING}', true) IS DISTINCT FROM 'on'"


def make_name(*parts: str) -> str:
    return f"{PREFIX}{names_digest(*parts, length=16)}"


def row(alias: str, columns: Iterable[str]) -> str:
    return "ROW(%s)" % ", ".join(f"{alias}.{column}" for column in columns)


def is_changed(columns: Iterable[str]) -> str:
    return f"{row('NEW', columns)} IS DISTINCT FROM {row('OLD', columns)}"


class Link(NamedTuple):
    """
    A relation's new columns, and how to find their values from its old ones.
    The reversed plan has the opposite link. All the names are quoted.
    """

    table: str
    target: str
    # Each maps the table's columns to the target's.
    known: dict[str, str]
    wanted: dict[str, str]
    has_constraint: bool
    # How many other links must be filled before the target has the values.
    depth: int

    @property
    def name(self) -> str:
        return make_name(self.table, *self.known, "to", *self.wanted)

    def matches(self, alias: str) -> str:
        """The condition for the target of a row."""
        return " AND ".join(
            f"target.{to} = {alias}.{of}" for of, to in self.known.items()
        )

    def is_unfilled(self, alias: str) -> str:
        return (
            f"{row(alias, self.known)} IS NOT NULL AND {row(alias, self.wanted)} IS"
            " NULL"
        )

    def fill_assignments(self, alias: str) -> Iterator[str]:
        for column, source in self.wanted.items():
            value = (
                f"SELECT target.{source} FROM {self.target} target WHERE"
                f" {self.matches(alias)}"
            )
            # A trigger may have set it since the statement began.
            yield f"{column} = COALESCE({alias}.{column}, ({value}))"

    def function_body(self) -> str:
        known, wanted = self.known, self.wanted
        sources = ", ".join(f"target.{source}" for source in wanted.values())
        targets = f"FROM {self.target} target WHERE {self.matches('NEW')}"
        copy = " ".join(
            f"NEW.{column} := found_row.{source};" for column, source in wanted.items()
        )
        clear = " ".join(f"NEW.{column} := NULL;" for column in wanted)
        siblings = " AND ".join(f"referrer.{column} = NEW.{column}" for column in known)
        referrers = " AND ".join(
            f"referrer.{of} = NEW.{to}" for of, to in known.items()
        )

        def update(alias: str, condition: str) -> str:
            values = ", ".join(f"{of} = {alias}.{to}" for of, to in wanted.items())
            return (
                f"UPDATE {self.table} referrer SET {values} WHERE {condition} AND"
                f" {row('referrer', wanted)} IS DISTINCT FROM"
                f" {row(alias, wanted.values())};"
            )

        refuse = f"""
            ELSIF EXISTS (SELECT FROM {self.table} referrer WHERE {siblings}) THEN
                RAISE foreign_key_violation USING MESSAGE = format(
                    'Key %s of %s is not present in the table it refers to.',
                    {row("NEW", known)}, TG_TABLE_NAME
                );"""
        return f"""
    DECLARE found_row record;
    BEGIN
        IF TG_ARGV[0] = 'fill' THEN
            IF {is_changed(known)} AND NOT {is_changed(wanted)} THEN
                IF {row("NEW", known)} IS NOT NULL THEN
                    SELECT {sources} INTO found_row {targets} FOR KEY SHARE;
                    IF FOUND THEN {copy} END IF;
                ELSIF {row("OLD", known)} IS NOT NULL THEN
                    {clear}
                END IF;
            END IF;
        ELSIF TG_ARGV[0] = 'follow' THEN
            {update("NEW", referrers)}
        ELSE
            SELECT {sources} INTO found_row {targets};
            IF FOUND THEN
                IF {row("NEW", wanted)}
                IS DISTINCT FROM {row("found_row", wanted.values())} THEN
                    {update("found_row", siblings)}
                END IF;{refuse if self.has_constraint else ""}
            END IF;
        END IF;
        RETURN NEW;
    END
"""

    def create_sql(self, search_path: str) -> Iterator[str]:
        name = self.name
        # Like a foreign key's own checks, it needs no privilege of the caller.
        yield (
            f"CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql"
            f" SECURITY DEFINER SET search_path = {search_path}, pg_temp AS"
            f" $body${self.function_body()}$body$"
        )
        yield f"REVOKE EXECUTE ON FUNCTION {name}() FROM PUBLIC"

        def trigger(
            role: str, event: str, condition: str, is_late: bool = False
        ) -> str:
            return (
                f"CREATE{' CONSTRAINT' * is_late} TRIGGER {name}_{role} {event}"
                f"{' DEFERRABLE INITIALLY DEFERRED' * is_late} FOR EACH ROW "
                f"WHEN ({condition}) EXECUTE FUNCTION {name}('{role}')"
            )

        yield trigger("fill", f"BEFORE INSERT OR UPDATE ON {self.table}", NOT_FILLING)
        # A row may be written before its target, in the same transaction.
        yield trigger(
            "inserted", f"AFTER INSERT ON {self.table}", self.is_unfilled("NEW"), True
        )
        yield trigger(
            "updated",
            f"AFTER UPDATE ON {self.table}",
            f"{NOT_FILLING} AND {row('NEW', self.known)} IS NOT NULL AND "
            f"{is_changed(self.known)} AND NOT {is_changed(self.wanted)}",
            True,
        )
        # For the old models, the new members are ordinary fields.
        yield trigger(
            "follow",
            f"AFTER UPDATE ON {self.target}",
            f"{NOT_FILLING} AND {is_changed(self.wanted.values())} AND NOT "
            f"{is_changed(self.known.values())}",
        )

    def drop_sql(self) -> str:
        return f"DROP FUNCTION IF EXISTS {self.name}() CASCADE"


def get_depth(plan: Plan, relation: ForeignKey) -> int:
    target = plan.get_table(get_target(relation))
    needed = target.filled.keys() & set(relation.foreign_related_fields)
    suppliers = (f for f in get_relations(target.new) if needed & set(f._owned_fields))
    return max((1 + get_depth(plan, supplier) for supplier in suppliers), default=0)


def get_links(plan: Plan) -> Iterator[Link]:
    quote = plan.connection.ops.quote_name
    for table in plan.changed:
        for relation in get_relations(table.new):
            old = table.get_old_relation(relation)
            pairs = [
                (local, foreign)
                for local, foreign in relation.related_fields
                if local in table.filled and local in relation._owned_fields
            ]
            if old and pairs and not plan.is_absent(get_target(old)):
                yield Link(
                    quote(table.table),
                    quote(get_target(old)._meta.db_table),
                    {
                        quote(of.column): quote(to.column)
                        for of, to in old.related_fields
                    },
                    {quote(of.column): quote(to.column) for of, to in pairs},
                    relation.db_constraint,
                    get_depth(plan, relation),
                )
