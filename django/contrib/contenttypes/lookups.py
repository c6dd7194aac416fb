"""Filtering by a GenericForeignKey."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.contrib.contenttypes.object_ids import get_object_id, is_text
from django.core.exceptions import EmptyResultSet
from django.db.models import Lookup, Model
from django.db.models.expressions import cols_of
from django.db.models.functions.key_text import KeyText
from django.db.models.sql import AND, OR, Query
from django.db.models.sql.where import WhereNode

if TYPE_CHECKING:
    from django.contrib.contenttypes.models import ContentType
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models.sql.compiler import SQLCompiler


class Reference:
    """An object's model and ID, as they were when the filter was made."""

    def __init__(self, obj: Model) -> None:
        self.model = obj._meta.model
        self.object_id = get_object_id(obj)


class GenericLookup(Lookup):
    """
    Compare the content type and the object ID with those of some objects.
    """

    def check_object(self, obj: Model) -> None:
        field = self.lhs.output_field
        if not isinstance(obj, Model):
            raise ValueError(
                f"Cannot query {field.name!r} by {obj!r}: Must be a model instance."
            )
        if not obj._is_pk_set():
            raise ValueError("Model instances passed to related filters must be saved.")

    def get_condition(
        self, content_type: ContentType, lookup_name: str, ids: Any
    ) -> Any:
        type_col, id_col = self.lhs.get_cols()
        conditions = [
            type_col.get_lookup("exact")(type_col, content_type.pk),
            id_col.get_lookup(lookup_name)(id_col, ids),
        ]
        return WhereNode(conditions, connector=AND)

    def get_content_type(
        self, model: type[Model], connection: BaseDatabaseWrapper
    ) -> Any:
        field = self.lhs.output_field
        return field.get_content_type(model=model, using=connection.alias)


class GenericExact(GenericLookup):
    lookup_name = "exact"

    def get_prep_lookup(self) -> Any:
        if self.rhs is not None:
            self.check_object(self.rhs)
            return Reference(self.rhs)
        return None

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        content_type = self.get_content_type(self.rhs.model, connection)
        return compiler.compile(
            self.get_condition(content_type, "exact", self.rhs.object_id)
        )


class GenericIn(GenericLookup):
    lookup_name = "in"

    def get_prep_lookup(self) -> Any:
        if isinstance(self.rhs, Query):
            return self.select_object_ids(self.rhs)
        objs = [obj for obj in self.rhs if obj is not None]
        for obj in objs:
            self.check_object(obj)
        return tuple(map(Reference, objs))

    def select_object_ids(self, query: Query) -> Any:
        if query.has_select_fields or query.combinator:
            raise ValueError(
                f"Cannot query {self.lhs.output_field.name!r} by a QuerySet that uses "
                "values() or combines others. Use a list of instances."
            )
        key, id_col = query.get_meta().pk, self.lhs.get_cols()[1]
        if is_text(id_col.target) and not is_text(key.get_col(None).output_field):
            query = query.clone()
            query.clear_select_clause()
            query.selected = {}
            text = KeyText(*cols_of(key.get_col(query.get_initial_alias())))
            query.add_select_col(text, "pk")
        return query

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        ids: dict[Any, Any] = defaultdict(list)
        if isinstance(self.rhs, Query):
            ids[self.rhs.model] = self.rhs.clone()
        else:
            for reference in self.rhs:
                ids[reference.model].append(reference.object_id)
        if not ids:
            raise EmptyResultSet
        conditions = [
            self.get_condition(self.get_content_type(model, connection), "in", values)
            for model, values in ids.items()
        ]
        return compiler.compile(WhereNode(conditions, connector=OR))
