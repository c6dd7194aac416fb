"""Working out which rows follow a changed key."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from django.db import IntegrityError, connections, router
from django.db.models.deletion import (
    CASCADE,
    DB_CASCADE,
    DO_NOTHING,
    PROTECT,
    SET_NULL,
    ProtectedError,
    get_candidate_relations_to_delete,
)
from django.db.models.fields.foreign_keys.shared_members import SharedMemberError
from django.db.models.key_updates.moves import Change, Move

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey, Model


def get_rule(field: Field) -> Any:
    return getattr(field.remote_field, "_on_update", None)


def get_referrers(move: Move) -> Iterator[Any]:
    for rel in get_candidate_relations_to_delete(move.model._meta):
        if get_rule(rel.field):
            if not move.changes.keys().isdisjoint(rel.field.foreign_related_fields):
                yield rel.field


def get_generic_relations(model: type[Model]) -> Iterator[Any]:
    for candidate in model._meta.apps.get_models():
        if candidate._meta.concrete_model is model:
            for field in candidate._meta.private_fields:
                if hasattr(field, "_get_key_moves"):
                    yield field


def get_targets(
    model: type[Model], values: Mapping[Field, Any], seen: set[type[Model]]
) -> Iterator[Move]:
    """
    Yield the rows that a row with these values refers to, each after those
    that its own key refers to.
    """
    for relation in filter(get_rule, model._meta.fields):
        key = {target: values.get(member) for member, target in relation.related_fields}
        target = relation.foreign_related_fields[0].model
        if relation.db_constraint and target not in seen:
            if not any(
                v is None or hasattr(v, "resolve_expression") for v in key.values()
            ):
                yield from get_targets(target, key, {*seen, target})
                yield Move(target, {}, key)


class Cascade:
    """
    The moves that some others lead to. This only reads from the database.
    """

    def __init__(
        self, instance: Model, origins: Sequence[Move], using: str, lock: bool
    ) -> None:
        self.instance = instance
        self.origins = origins
        self.lock = lock and connections[using].features.has_select_for_update
        self.locked = list(origins)
        # The models whose references no constraint watches over.
        self.unconstrained: set[type[Model]] = set()
        self.using = using
        # By model, with the tables in the order in which they're reached.
        self.moves: dict[Any, list[Move]] = defaultdict(list)
        # For each relation, the rows whose target moves, as if they cascaded.
        self.followers: dict[Any, list[Move]] = defaultdict(list)
        self.pending: deque[Move] = deque()
        self.database_can_cascade = len(origins) == 1
        for origin in origins:
            self.add(origin)
        while self.pending:
            self.follow_pending()
        self.check_protected()
        for model, moves in self.moves.items():
            for relation in filter(get_rule, model._meta.local_fields):
                for move in moves:
                    self.check_stays_related(relation, move)

    def get_updates(self) -> Mapping[Any, Sequence[Move]]:
        """Return the moves that aren't left to the database, by model."""
        if self.database_can_cascade:
            return {self.origins[0].model: self.origins}
        return self.moves

    def add(self, move: Move) -> None:
        moves = self.moves[move.model]
        if not any(known.covers(move) for known in moves):
            moves[:] = [m for m in moves if m in self.origins or not move.covers(m)]
            moves.append(move)
            self.pending.append(move)

    def follow_pending(self) -> None:
        followed = defaultdict(list)
        while self.pending:
            move = self.pending.popleft()
            if move in self.moves[move.model]:
                followed[move.model].append(move)
                for relation in get_referrers(move):
                    self.follow(relation, move)
        # A generic reference holds a whole key, so it needs all of a row's
        # moves.
        for model, moves in followed.items():
            for field in get_generic_relations(model):
                self.lock_targets()
                for move in field._get_key_moves(moves, self.using, self.lock):
                    if self.is_in_reach(move):
                        self.database_can_cascade = False
                        self.add(move)

    def lock_targets(self) -> None:
        """Keep rows from joining those that are about to be read."""
        for moves in self.moves.values() if self.lock else ():
            for move in moves:
                if move not in self.locked and any(get_referrers(move)):
                    self.locked.append(move)
                    move.read(move.model._meta.pk_fields[:1], self.using, lock=True)

    def is_in_reach(self, move: Move) -> bool:
        """
        Without a constraint, a router may keep references in another database.
        One transaction can't change both, so they mustn't exist.
        """
        alias = router.db_for_write(move.model, instance=self.instance)
        if alias == self.using or router.allow_migrate_model(self.using, move.model):
            self.unconstrained.add(move.model)
            return True
        if move.get_queryset(alias).exists():
            raise IntegrityError(
                f"Cannot change the key of this {self.origins[0].model.__name__!r}: "
                f"rows of {move.model.__name__!r} in the database {alias!r} refer to "
                "it. Give their relation on_update=DO_NOTHING, and update them "
                "yourself."
            )
        return False

    def follow(self, relation: ForeignKey, target: Move) -> None:
        if (move := self.get_follower(relation, target)) is None:
            return
        rule = get_rule(relation)
        if (
            not relation.db_constraint
            and rule is not DO_NOTHING
            and not self.is_in_reach(move)
        ):
            return
        self.followers[relation].append(move)
        if rule is SET_NULL:
            cleared = dict.fromkeys(relation._clearable_fields, Change(None, None))
            move = replace(move, changes=cleared)
        elif rule not in (CASCADE, DB_CASCADE):
            return
        # Where paths meet, a database may refuse, or move a row away silently.
        if rule is not DB_CASCADE or move.model in self.moves:
            self.database_can_cascade = False
        self.add(move)

    def get_follower(self, relation: ForeignKey, target: Move) -> Move | None:
        members = dict(relation.reverse_related_fields)
        move = Move(
            relation.model,
            {members[f]: c for f, c in target.changes.items() if f in members},
            {members[f]: value for f, value in target.equal.items() if f in members},
        )
        if target.tested_fields <= members.keys():
            return replace(
                move,
                not_null=frozenset(members[f] for f in target.not_null),
                listed_fields=tuple(members[f] for f in target.listed_fields),
                listed_rows=target.listed_rows,
            ).requiring(members.values())
        # The relation's columns don't tell whether its target moves.
        self.lock_targets()
        rows = target.read(members, self.using, self.lock)
        move = replace(move, listed_fields=tuple(members.values()))
        for known in self.followers[relation]:
            if replace(known, listed_rows=frozenset()) == move:
                rows -= known.listed_rows
        return replace(move, listed_rows=frozenset(rows)) if rows else None

    def check_protected(self) -> None:
        protected = defaultdict(set)
        for relation, moves in self.followers.items():
            for move in moves if get_rule(relation) is PROTECT else ():
                rows = move.model._base_manager.using(self.using)
                for obj in rows.filter(move.get_condition()):
                    protected[f"'{move.model.__name__}.{relation.name}'"].add(obj)
        if protected:
            raise ProtectedError(
                f"Cannot change the key of this {self.origins[0].model.__name__!r} "
                "because it is referenced through protected foreign keys: "
                f"{', '.join(protected)}.",
                set().union(*protected.values()),
            )

    def check_stays_related(self, relation: ForeignKey, move: Move) -> None:
        """
        Refuse a move that changes a member of relation but not of its target.
        """
        if move in self.origins:
            return
        related = move.requiring(relation._column_fields)
        for member in relation._column_fields:
            if member not in move.changes or move.changes[member].clears:
                continue
            accounted_for = [
                *(origin for origin in self.origins if origin.model is move.model),
                *self.get_agreeing_followers(relation, member, move),
            ]
            if any(other.has_rows_of(related) for other in accounted_for):
                continue
            others = [~other.get_condition() for other in accounted_for]
            if related.get_queryset(self.using).filter(*others).exists():
                raise SharedMemberError(
                    f"Cannot change the key of this {self.origins[0].model.__name__!r}"
                    f": that would change {member.attname!r} in some rows of "
                    f"{move.model.__name__!r}, and so move them away from their "
                    f"'{move.model.__name__}.{relation.name}', which shares it.",
                    relation,
                    member,
                )

    def get_agreeing_followers(
        self, relation: ForeignKey, member: Field, move: Move
    ) -> Iterator[Move]:
        rule = get_rule(relation)
        for follower in self.followers.get(relation, ()):
            if rule is SET_NULL:
                yield follower
            elif follower.changes.get(member) == move.changes[member] and (
                rule in (CASCADE, DB_CASCADE)
                or follower.changes.items() <= move.changes.items()
            ):
                yield follower
