"""The condition of a declared reverse relation, as an expression."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.core.exceptions import EmptyResultSet, FullResultSet
from django.db.models.expressions import Exists, F, OuterRef
from django.db.models.lookups import Lookup
from django.db.models.query import QuerySet
from django.db.models.query_utils import Q
from django.db.models.sql import Query

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models.sql.compiler import SQLCompiler


class MeetsCondition(Lookup):
    """
    Whether a row belongs to the relation in rhs. lhs is any column of the row.

    The condition is asked for only when the SQL is made, so a queryset that
    was built earlier, perhaps in another thread, doesn't keep an outdated one.
    """

    prepare_rhs = False

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Any]:
        relation, model = self.rhs, self.lhs.target.model
        condition = relation.get_condition()
        where = None
        if relation.related_model._meta.concrete_model is model:
            where = self.resolve_without_joins(condition, compiler.query)
        if where is None:
            same_row = {f.attname: OuterRef(f.attname) for f in model._meta.pk_fields}
            rows = QuerySet(relation.related_model).filter(condition, **same_row)
            where = self.resolve_without_joins(Q(Exists(rows)), compiler.query)
        try:
            sql, params = compiler.compile(where)
        except EmptyResultSet:
            return "1 = 0", ()
        except FullResultSet:
            return "1 = 1", ()
        return f"({sql})", tuple(params)

    def resolve_without_joins(self, condition: Q, outer_query: Query) -> Any:
        """
        Return the condition on the row's table, or None if it needs others.
        """
        # The row's own alias could be one that the query is about to hand out.
        alias, model = "related row", self.lhs.target.model
        query = Query(model)
        # Subqueries then take other aliases than the outer query's.
        query.alias_prefix = outer_query.alias_prefix
        query.subq_aliases = outer_query.subq_aliases
        query.alias_map[alias] = query.base_table_class(model._meta.db_table, alias)
        query.alias_refcount[alias] = 1
        query.table_map[model._meta.db_table] = [alias]
        query.add_q(condition)
        if query.count_active_tables() > 1:
            return None
        return query.where.relabeled_clone({alias: self.lhs.alias})


def restrict(queryset: QuerySet, relation: Any) -> Any:
    """Return the queryset's rows that meet the condition. It may be sliced."""
    if relation.condition is None:
        return queryset
    queryset = queryset._chain()
    column = F(relation.related_model._meta.pk_fields[0].attname)
    queryset.query.add_q(Q(MeetsCondition(column, relation)))
    return queryset
