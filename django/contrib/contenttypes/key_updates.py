"""Generic references that follow a changed key."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import CharField, TextField, Value
from django.db.models.fields.composites.text import SEPARATOR
from django.db.models.fields.composites.value import CompositeValue
from django.db.models.functions import Concat, StrIndex, Substr
from django.db.models.key_updates.moves import Change, Move

if TYPE_CHECKING:
    from django.contrib.contenttypes.fields import GenericRelation
    from django.db.models import Field
    from django.db.models.expressions import Col


@dataclass(frozen=True)
class MembersChange(Change):
    """Some members of a key's text form change. None keeps a member."""

    members: tuple[str | None, ...] = ()

    @property
    def clears(self) -> bool:
        return False

    def apply(self, value: Any) -> str:
        pairs = zip(value.split(SEPARATOR), self.members)
        return SEPARATOR.join(old if new is None else new for old, new in pairs)

    def as_expression(self, col: Col) -> Any:
        text = TextField()
        separator = Value(SEPARATOR, text)
        parts, rest = [], col
        for member in self.members[:-1]:
            end = StrIndex(rest, separator)
            kept = Substr(rest, 1, end - 1, output_field=text)
            parts += [kept if member is None else Value(member, text), separator]
            rest = Substr(rest, end + 1, output_field=text)
        last = self.members[-1]
        return Concat(*parts, rest if last is None else Value(last, text))


def get_new_keys(moves: Sequence[Move], using: str, lock: bool) -> dict[Any, list[Any]]:
    """Map the key of each row that the moves give another key to that key."""
    fields = moves[0].model._meta.pk_fields
    new_keys: dict[Any, list[Any]] = {}
    for move in reversed(moves):
        changes = [
            (i, move.changes[f]) for i, f in enumerate(fields) if f in move.changes
        ]
        for key in move.read(fields, using, lock) if changes else ():
            new_key = new_keys.setdefault(key, list(key))
            for index, change in changes:
                new_key[index] = fields[index].to_python(change.apply(key[index]))
    return new_keys


def get_object_id_changes(
    moves: Sequence[Move], using: str, lock: bool
) -> dict[Change, list[Any]]:
    """Group the object IDs of the rows that move by what happens to them."""
    object_ids = defaultdict(list)
    for key, new_key in get_new_keys(moves, using, lock).items():
        if len(key) == 1:
            object_ids[Change(key[0], new_key[0])].append(key[0])
            continue
        members = tuple(
            None if old == new else str(CompositeValue([new]))
            for old, new in zip(key, new_key)
        )
        object_ids[MembersChange(None, None, members)].append(str(CompositeValue(key)))
    return object_ids


def get_key_moves(
    relation: GenericRelation, moves: Sequence[Move], using: str, lock: bool
) -> Iterator[Move]:
    opts = relation._remote_model._meta
    type_field = opts.get_field(relation.content_type_field_name)
    id_field = opts.get_field(relation.object_id_field_name)
    content_type = ContentType.objects.db_manager(using).get_for_model(
        relation.model, for_concrete_model=relation.for_concrete_model
    )
    for change, object_ids in get_object_id_changes(moves, using, lock).items():
        move = Move(
            id_field.model,
            {id_field: change},
            {},
            listed_fields=(type_field, id_field),
            listed_rows=frozenset((content_type.pk, value) for value in object_ids),
        )
        check_lengths(move, id_field, using)
        yield move


def check_lengths(move: Move, id_field: Field, using: str) -> None:
    limit = id_field.max_length if isinstance(id_field, CharField) else None
    if limit is None:
        return
    change = move.changes[id_field]
    rows = {row for row in move.listed_rows if len(str(change.apply(row[1]))) > limit}
    too_long = replace(move, listed_rows=frozenset(rows))
    for (object_id,) in too_long.read([id_field], using) if rows else ():
        raise ValueError(
            f"The key {str(change.apply(object_id))!r} is too long for {id_field}, "
            f"which refers to it and holds at most {limit} characters."
        )
