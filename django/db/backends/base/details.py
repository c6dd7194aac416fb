"""What it takes to write to a table, beyond its columns' types."""

import enum
from typing import NamedTuple

JSON_LOSS = "Saving turns a top-level JSON null into NULL, and rounds long numbers."


class ColumnDetails(NamedTuple):
    """An item of DatabaseIntrospection.get_column_details()."""

    # As the database writes it.
    sql_type: str = ""
    # SQL expressions.
    default: str | None = None
    generated: str | None = None
    is_stored: bool = False
    # An identity that can't be given a value.
    is_always_numbered: bool = False
    # A key that looks like one that the database numbers, and isn't.
    is_never_numbered: bool = False
    is_binary: bool = False
    # A timestamp that the driver returns without a time zone.
    is_naive: bool = False
    # Whether text is no value of it, or the driver doesn't return text for it.
    needs_text_cast: bool = False
    # The labels of an enum.
    choices: tuple[str, ...] = ()
    # For an array, its elements' type code and how deeply they're nested.
    element_type: object = None
    dimensions: int = 0
    # What's lost between reading a value and writing it back.
    loss: str | None = None


class Caveat(enum.Enum):
    """Why a foreign key isn't all that it seems."""

    PERIOD = "its last column is a period, which the target only has to contain"
    HIDDEN_TARGET = "its target is in a schema or a database that's out of reach"
    NOT_ENFORCED = "it isn't enforced"
