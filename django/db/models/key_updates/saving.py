"""Model.save(update_pk=True)."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from django.db import connections, transaction
from django.db.models.expressions import F, has_several_columns
from django.db.models.fields.foreign_keys.guards import check_stored_members
from django.db.models.fields.foreign_keys.shared_members import (
    SharedMemberError,
    is_same,
)
from django.db.models.key_updates import stored
from django.db.models.key_updates.cascade import Cascade, get_targets
from django.db.models.key_updates.moves import Change, Move
from django.db.models.query import QuerySet

if TYPE_CHECKING:
    from django.db.models import Field, Model
    from django.db.models.options import Options


def get_constrained_groups(opts: Options) -> Iterator[Collection[Any]]:
    """Yield each set of a table's columns that are only valid together."""
    for field in opts.local_fields:
        if has_several_columns(field) and (field.is_relation or field.unique):
            yield field._column_fields
    for names in opts.unique_together:
        yield opts.get_concrete_fields(names)
    for constraint in opts.constraints:
        names = [*getattr(constraint, "fields", ())]
        condition = getattr(constraint, "condition", None)
        names += getattr(condition, "referenced_base_fields", ())
        yield opts.get_concrete_fields(
            [opts.pk.name if n == "pk" else n for n in names]
        )


class KeyUpdate:
    """Give the row that an instance came from the instance's key."""

    def __init__(self, instance: Model, using: str, update_fields: Any = None) -> None:
        self.instance = instance
        self.opts = instance._meta.concrete_model._meta
        self.using = using
        self.new_key = stored.get_new_values(instance)
        self.named_fields = None
        if update_fields is not None:
            names = set(update_fields) - {"pk"}
            self.named_fields = [self.opts.get_field(name) for name in names]
        for field, value in self.new_key.items():
            if value is None or hasattr(value, "resolve_expression"):
                raise ValueError(
                    f"Cannot change {field} to {value!r}: a new key must be made of "
                    "plain values."
                )

    def get_companions(self) -> dict[Any, Any]:
        """
        Return the other values that constraints need to change with the key.
        """
        loaded = vars(self.instance)
        opts = self.opts
        saved = opts.get_written_fields(self.named_fields or opts.concrete_fields)
        return {
            field: loaded[field.attname]
            for model in self.opts.key_columns.tables
            for group in get_constrained_groups(model._meta)
            if not self.new_key.keys().isdisjoint(group)
            for field in group
            if field in saved
            and field not in self.opts.key_columns.fields
            and field.attname in loaded
            and not field.generated
            and not hasattr(loaded[field.attname], "resolve_expression")
        }

    def read_row(self, fields: list[Field], lock: bool) -> dict[Any, Any]:
        pk = stored.get_stored_pk(self.instance, self.opts)
        rows = QuerySet(self.opts.model, using=self.using).filter(pk=pk).order_by()
        if lock and connections[self.using].features.has_select_for_update:
            rows = rows.select_for_update()
        elif lock:
            # A write waits for other writers, where a read would make it fail.
            attname = self.opts.pk_fields[0].attname
            rows.update(**{attname: F(attname)})
        for row in rows.values_list(*(field.attname for field in fields)):
            return dict(zip(fields, row))
        raise self.instance.NotUpdated(
            f"The {self.opts.object_name} with the key {pk!r} no longer exists."
        )

    def plan(self, lock: bool = False) -> Cascade:
        companions = self.get_companions()
        row = self.read_row([*self.opts.key_columns.fields, *companions], lock)
        changes = {
            field: Change(row[field], value)
            for field, value in {**self.new_key, **companions}.items()
            if not is_same(field, row[field], value)
        }
        origins = []
        for model in reversed(self.opts.key_columns.tables):
            if local := {f: c for f, c in changes.items() if f.model is model}:
                key = {field: row[field] for field in model._meta.pk_fields}
                origins.append(Move(model, local, key))
        return Cascade(self.instance, origins, self.using, lock)

    def get_targets(self) -> list[Move]:
        values, tables = self.get_values_under_old_key(), self.opts.key_columns.tables
        found = list(get_targets(self.opts.model, values, set(tables)))
        return [move for index, move in enumerate(found) if move not in found[:index]]

    def get_values_under_old_key(self) -> dict[Any, Any]:
        loaded = vars(self.instance)
        values = {
            field: loaded[field.attname]
            for field in self.opts.concrete_fields
            if field.attname in loaded
        }
        return {**values, **stored.get_stored_values(self.instance)}

    def update_instance(self, cascade: Cascade) -> None:
        """
        Make the cascade's changes to its own row, which may refer to itself.
        """
        instance, values = self.instance, self.get_values_under_old_key()
        for model in self.opts.key_columns.tables:
            for move in reversed(cascade.moves.get(model, ())):
                if move.matches(values):
                    for field, change in move.changes.items():
                        setattr(
                            instance, field.attname, change.apply(values.get(field))
                        )
        # The objects that it has loaded may have moved as well.
        vars(instance).pop("_prefetched_objects_cache", None)
        for field in self.opts.get_fields():
            if field.is_relation and field.related_model is not None:
                is_moved = field.related_model._meta.concrete_model in cascade.moves
                if is_moved and field.is_cached(instance):
                    field.delete_cached_value(instance)

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Surround the rest of the save, whose failure undoes the change."""
        # Otherwise the save's own UPDATE tells whether the row still exists.
        reads_row = bool(self.new_key or self.opts.parents)
        with self.changing_key() if reads_row else self.keeping_key():
            if self.named_fields:
                rows = type(self.instance)._base_manager.using(self.using)
                check_stored_members(rows, self.named_fields, [self.instance])
            yield

    @contextmanager
    def keeping_key(self) -> Iterator[None]:
        refusal = None
        with transaction.mark_for_rollback_on_error(using=self.using):
            try:
                yield
            except (self.instance.NotUpdated, SharedMemberError) as error:
                # Nothing has been written, so a transaction can go on.
                refusal = error
        if refusal:
            raise refusal

    @contextmanager
    def changing_key(self) -> Iterator[None]:
        instance, state = self.instance, self.instance._state
        attributes = {**vars(instance)}
        cached, stored_key = {**state.fields_cache}, state.stored_key
        try:
            with transaction.atomic(using=self.using):
                updater = connections[self.using].ops.get_key_updater()
                if self.new_key:
                    # A change of their keys locks them before this row, too.
                    updater.share_locks(self.get_targets())
                if (cascade := self.plan(lock=True)).origins:
                    updater.require_all_rows(cascade.unconstrained)
                    updater.update(cascade.get_updates())
                    self.update_instance(cascade)
                    stored.remember(instance)
                yield
        except BaseException:
            vars(instance).clear()
            vars(instance).update(attributes)
            state.fields_cache, state.stored_key = cached, stored_key
            raise
