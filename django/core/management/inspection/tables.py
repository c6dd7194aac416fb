from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from django.db.backends.base.details import ColumnDetails

if TYPE_CHECKING:
    from django.db.backends.base.introspection import BaseDatabaseIntrospection
    from django.db.backends.utils import CursorWrapper


NO_KEY_NOTE = (
    "This table has no primary key, so its rows can be filtered and counted but not "
    "loaded as objects. Add a key to it, or set primary_key=True on a field, or "
    "add a CompositePrimaryKey, that identifies each row."
)
ID_KEY_NOTE = (
    "This table has no primary key, so its rows can't be changed or deleted. If 'id' "
    "identifies each row, remove the next two lines."
)
UNIQUE_KEY_NOTE = "This table has no primary key, so a unique key stands in for it."


def unless_unsupported[T](method: Callable[..., T], *args: object) -> T | None:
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
        self.has_guessed_key = False
        self.details = introspection.get_column_details(*args)
        self.caveats = introspection.get_foreign_key_caveats(*args)
        invisible = introspection.get_invisible_columns(*args)
        self.invisible = [row.name for row in invisible]
        self.description = [
            *(row for row in invisible if row.name in self.primary_key),
            *introspection.get_table_description(*args),
            *(row for row in invisible if row.name not in self.primary_key),
        ]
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
            self.has_guessed_key = True
        else:
            self.notes.append(NO_KEY_NOTE)

    def find_key(self, columns: tuple[str, ...]) -> list[str] | None:
        """
        Return the primary or unique key of just these columns, in its order.
        """
        keys = [self.primary_key] * self.has_own_key + self.unique_keys
        return next((key for key in keys if set(key) == set(columns)), None)

    @property
    def has_only_plain_keys(self) -> bool:
        keys = [
            self.primary_key,
            *self.caveats,
            *(key.columns for key in self.foreign_keys),
        ]
        return self.has_own_key and all(len(key) == 1 for key in keys)

    def get_details(self, column: str) -> ColumnDetails:
        return self.details.get(column) or ColumnDetails()

    def is_generated(self, column: str) -> bool:
        details = self.get_details(column)
        return bool(
            details.generated
            or details.is_always_numbered
            and column not in self.primary_key
        )

    def hide_invisible_columns(self) -> None:
        """Keep only those without which the model couldn't be queried."""
        for name in set(self.invisible).difference(self.primary_key):
            self.description.remove(self.rows.pop(name))

    def drop_partial_keys(self) -> None:
        """A partial or an invalid index doesn't make its columns unique."""
        for name, constraint in self.constraints.items():
            columns = constraint["columns"]
            if constraint["unique"] and not constraint["primary_key"]:
                if not any(set(key) == set(columns) for key in self.unique_keys):
                    constraint["unique"] = False
                    if not any(set(key) < set(columns) for key in self.unique_keys):
                        self.notes.append(
                            f"The unique index {name!r} is left out, as it's partial, "
                            "invalid, or on expressions."
                        )

    def declare_unique(self, key: list[str]) -> None:
        """Add a key that get_constraints() misses, as it may on SQLite."""
        known = (c["columns"] for c in self.constraints.values() if c["unique"])
        if key != self.primary_key and key not in known:
            constraint = {"columns": key, "primary_key": False, "unique": True}
            self.constraints[tuple(key)] = constraint

    def is_nullable(self, column: str) -> bool:
        # SQLite lets a key be null unless told otherwise. Django doesn't.
        return bool(self.rows[column].null_ok) and column not in self.primary_key
