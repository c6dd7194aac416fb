"""The rows that would make a key change fail, or lose a reference."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from django.db.backends.base.key_changes.joins import Joins
from django.db.backends.base.key_changes.plan import (
    AbsentTable,
    Source,
    TableChange,
    UnknownSource,
    get_column_names,
    get_relations,
    get_target,
)
from django.db.models import CharField, CheckConstraint, ForeignKey, TextField
from django.db.models.fields.foreign_keys.member_types import (
    can_hold,
    describe_type,
    get_unsuited_pairs,
)

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field


SAMPLE_SIZE = 5


def describe_rows(
    connection: BaseDatabaseWrapper, table: str, problem: str, query: str
) -> Iterator[str]:
    """Describe the rows that query finds, if there are any."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM ({query}) problems")
        (count,) = cursor.fetchone()
        if not count:
            return
        limit = connection.ops.limit_offset_sql(0, SAMPLE_SIZE)
        cursor.execute(f"{query} ORDER BY 1 {limit}")
        samples = [
            "(%s)" % ", ".join("NULL" if v is None else str(v) for v in row)
            for row in cursor.fetchall()
        ]
    yield f"{table}: {count} {problem} {', '.join(samples)}"


class TableChecks:
    def __init__(self, table: TableChange) -> None:
        self.table = table
        self.connection = table.plan.connection
        # The fields without values, for want of which some checks didn't run.
        self.unknowns: list[Field] = []

    def get_problems(self) -> list[str]:
        problems: list[str] = []
        for check in self.get_checks():
            try:
                problems += check()
            except UnknownSource as error:
                self.unknowns.append(error.field)
            except AbsentTable:
                pass
        return problems

    def get_checks(self) -> Iterator[Callable[[], Iterator[str]]]:
        yield self.check_nulls
        for member in self.table.new._meta.pk_fields:
            yield partial(self.check_length, member)
        yield self.check_duplicates
        for relation in get_relations(self.table.new):
            yield partial(self.check_orphans, relation)
            for member in relation._column_fields:
                yield partial(self.check_agreement, relation, member)
        for constraint in self.table.new._meta.constraints:
            if isinstance(constraint, CheckConstraint):
                yield partial(self.check_condition, constraint)
        # A ForeignObject that replaces a foreign key has to lead to the same
        # rows.
        for field in self.table.new._meta.local_fields:
            if field.is_relation and not isinstance(field, ForeignKey):
                if self.table.get_old_relation(field):
                    for member in field.local_related_fields:
                        yield partial(self.check_agreement, field, member)

    def get_joins(self) -> Joins:
        return Joins(self.table)

    def get_key_sources(self) -> list[Source]:
        return [self.table.get_source(f) for f in self.table.new._meta.pk_fields]

    def report(self, problem: str, query: str) -> Iterator[str]:
        return describe_rows(self.connection, self.table.table, problem, query)

    def report_rows(self, problem: str, joins: Joins, where: str) -> Iterator[str]:
        key = self.table.old._meta.pk_fields
        selected = ", ".join(joins.column(Source((), field)) for field in key)
        return self.report(
            f"row(s) {problem}, such as {list_columns(key)} =",
            f"SELECT {selected} {joins.from_clause()} WHERE {where}",
        )

    def check_nulls(self) -> Iterator[str]:
        joins = self.get_joins()
        # A relation without a target is reported as such.
        conditions = [
            f"{joins.column(source)} IS NULL"
            for source in self.get_key_sources()
            if not source.is_generated
            and any(field.null for field in (*source.path, source.field))
        ]
        if conditions:
            columns = list_columns(self.table.new._meta.pk_fields)
            problem = f"with NULL in the new key {columns}"
            yield from self.report_rows(problem, joins, " OR ".join(conditions))

    def check_length(self, member: Field) -> Iterator[str]:
        source = self.table.get_source(member)
        if not (
            isinstance(member, CharField) and member.max_length and source.is_local
        ):
            return
        if not isinstance(source.field, (CharField, TextField)):
            return
        if (source.field.max_length or math.inf) <= member.max_length:
            return
        joins = self.get_joins()
        function = "CHAR_LENGTH" if self.connection.vendor == "mysql" else "LENGTH"
        yield from self.report_rows(
            f"whose {member.column} has more than {member.max_length} characters",
            joins,
            f"{function}({joins.column(source)}) > {member.max_length}",
        )

    def is_key_unique(self, sources: Sequence[Source]) -> bool:
        """
        Whether the old key alone shows that the new one has no duplicates.
        """
        key = set(self.table.new._meta.pk_fields)
        implied = {source.field for source in sources if source.is_local}
        for relation in get_relations(self.table.new):
            old = self.table.get_old_relation(relation)
            if old and key.issuperset(relation._column_fields):
                implied.update(old._column_fields)
        return implied.issuperset(self.table.old._meta.pk_fields)

    def check_duplicates(self) -> Iterator[str]:
        sources = self.get_key_sources()
        if any(s.is_generated for s in sources) or self.is_key_unique(sources):
            return
        joins = self.get_joins()
        columns = [joins.column(source) for source in sources]
        selected = ", ".join(f"{sql} AS c{i}" for i, sql in enumerate(columns))
        where = " AND ".join(f"{sql} IS NOT NULL" for sql in columns)
        names = list_columns(self.table.new._meta.pk_fields)
        yield from self.report(
            f"duplicate value(s) of the new key {names}, such as",
            f"SELECT {selected} {joins.from_clause()} WHERE {where} "
            f"GROUP BY {', '.join(columns)} HAVING COUNT(*) > 1",
        )

    def can_compare_sides(self, relation: ForeignKey) -> bool:
        """Halfway through a change of type or collation, a join may fail."""
        for pair in get_unsuited_pairs(relation, self.connection):
            collations = {describe_type(field, self.connection)[1] for field in pair}
            if not can_hold(*pair) or len(collations) > 1:
                return False
        return True

    def can_keep_orphans(self, relation: ForeignKey, old: ForeignKey) -> bool:
        """Whether they can keep their values, with NULL in the new members."""
        sources = set(map(self.table.get_source, relation._column_fields))
        return (
            relation.null
            and not relation.db_constraint
            and all(Source((), field) in sources for field in old._column_fields)
        )

    def check_orphans(self, relation: ForeignKey) -> Iterator[str]:
        old = self.table.get_old_relation(relation)
        needs_join = any(self.table.get_source(f).path for f in relation._column_fields)
        if old is None or not (relation.db_constraint or needs_join):
            return
        if self.can_keep_orphans(relation, old):
            return
        if not (needs_join or self.can_compare_sides(old)):
            return
        joins = self.get_joins()
        found = joins.column(Source((old,), old.foreign_related_fields[0]))
        conditions = [f"{found} IS NULL"]
        conditions += [
            f"{joins.column(Source((), field))} IS NOT NULL"
            for field in old._column_fields
        ]
        columns = list_columns(old._column_fields)
        key = [*self.table.old._meta.pk_fields, *old._column_fields]
        key = list(dict.fromkeys(key))
        selected = ", ".join(joins.column(Source((), field)) for field in key)
        yield from self.report(
            f"orphan row(s) whose {columns} isn't in "
            f"{get_target(old)._meta.db_table}, such as {list_columns(key)} =",
            f"SELECT {selected} {joins.from_clause()} WHERE {' AND '.join(conditions)}",
        )

    def check_agreement(self, relation: ForeignKey, member: Field) -> Iterator[str]:
        """
        An enclosed member isn't filled, so it must already hold the right
        value.
        """
        old = self.table.get_old_relation(relation)
        if old is None or member in relation._owned_fields:
            return
        has, needs = self.table.get_source(member), self.table.follow(relation, member)
        pair = (has.field, needs.field)
        if has == needs or (needs.path == (old,) and pair in old.related_fields):
            return
        joins = self.get_joins()
        found = joins.column(Source((old,), old.foreign_related_fields[0]))
        where = f"{found} IS NOT NULL"
        if not (has.is_generated or needs.is_generated):
            left, right = joins.column(has), joins.column(needs)
            where += f" AND ({left} IS NULL OR {left} <> {right})"
        problem = (
            f"whose shared member {member.column} disagrees with their "
            f"{relation.name} in {get_target(old)._meta.db_table}"
        )
        yield from self.report_rows(problem, joins, where)

    def check_condition(self, constraint: CheckConstraint) -> Iterator[str]:
        """A comparison of relations may come out otherwise for the new key."""
        old, new = self.table.old, self.table.new
        editor = self.connection.schema_editor(collect_sql=True)
        if constraint not in old._meta.constraints or not constraint.create_sql(
            new, editor
        ):
            return
        condition = constraint._get_check_sql(new, editor)
        if condition == constraint._get_check_sql(old, editor):
            return
        joins, key = self.get_joins(), old._meta.pk_fields
        selected = [
            f"{joins.column(Source((), f))} AS old_{i}" for i, f in enumerate(key)
        ]
        for field in new._meta.local_concrete_fields:
            if (column := joins.quote_name(field.column)) in condition:
                if (source := self.table.get_source(field)).is_generated:
                    return
                selected.append(f"{joins.column(source)} AS {column}")
        yield from self.report(
            f"row(s) that would break {constraint.name}, such as {list_columns(key)} =",
            f"SELECT {', '.join(f'old_{i}' for i in range(len(key)))} "
            f"FROM (SELECT {', '.join(selected)} {joins.from_clause()}) new_rows "
            f"WHERE NOT ({condition})",
        )


def list_columns(fields: Sequence[Field]) -> str:
    return "(%s)" % ", ".join(get_column_names(fields))
