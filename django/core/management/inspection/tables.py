from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.backends.base.introspection import BaseDatabaseIntrospection
    from django.db.backends.utils import CursorWrapper

NO_KEY_NOTE = (
    "This table has no primary key, so its rows can be filtered and counted but not "
    "loaded as objects. Add a key to it, or set primary_key=True on a field, or "
    "add a CompositePrimaryKey, that identifies each row."
)
ID_KEY_NOTE = "This table has no primary key. Check that 'id' identifies each row."
UNIQUE_KEY_NOTE = "This table has no primary key, so a unique key stands in for it."


def unless_unsupported(method: Callable[..., Any], *args: Any) -> Any:
    try:
        return method(*args)
    except NotImplementedError:
        return None


class Table:
    """What the database says of one table."""

    def __init__(
        self, introspection: BaseDatabaseIntrospection, cursor: CursorWrapper, name: str
    ) -> None:
        self.name = name
        self.notes: list[str] = []
        args = (cursor, name)
        self.foreign_keys = (
            unless_unsupported(introspection.get_foreign_keys, *args) or []
        )
        self.relations = unless_unsupported(introspection.get_relations, *args) or {}
        self.constraints = (
            unless_unsupported(introspection.get_constraints, *args) or {}
        )
        self.primary_key = list(introspection.get_primary_key_columns(*args) or ())
        self.has_own_key = bool(self.primary_key)
        self.description = introspection.get_table_description(*args)
        self.rows = {row.name: row for row in self.description}

        keys = unless_unsupported(introspection.get_unique_keys, *args) or ()
        self.unique_keys = [list(key) for key in keys]
        if not self.primary_key:
            self._choose_primary_key()

    def _choose_primary_key(self) -> None:
        keys = [key for key in self.unique_keys if not any(map(self.is_nullable, key))]
        ids = [name for name in self.rows if name.lower() == "id"]
        if keys:
            self.primary_key = min(keys, key=len)
            for constraint in self.constraints.values():
                if constraint["columns"] == self.primary_key:
                    constraint["primary_key"] = True
            self.notes.append(UNIQUE_KEY_NOTE)
        elif ids:
            # It would clash with the automatic primary key.
            self.primary_key = ids[:1]
            self.notes.append(ID_KEY_NOTE)
        else:
            self.notes.append(NO_KEY_NOTE)

    def find_key(self, columns: tuple[str, ...]) -> list[str] | None:
        """
        Return the primary or unique key of just these columns, in its order.
        """
        keys = [self.primary_key, *self.unique_keys]
        return next((key for key in keys if set(key) == set(columns)), None)

    def declare_unique(self, key: list[str]) -> None:
        """Add a key that get_constraints() misses, as it may on SQLite."""
        known = (c["columns"] for c in self.constraints.values() if c["unique"])
        if key != self.primary_key and key not in known:
            constraint = {"columns": key, "primary_key": False, "unique": True}
            self.constraints[tuple(key)] = constraint

    def is_nullable(self, column: str) -> bool:
        # SQLite lets a key be null unless told otherwise. Django doesn't.
        return bool(self.rows[column].null_ok) and column not in self.primary_key
