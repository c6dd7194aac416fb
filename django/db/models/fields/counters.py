"""
Numbering fields without assigning to their class.

Python stops caching the attributes of a class that keeps changing, and of its
subclasses. Every lookup on a field would then search all its base classes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django.db.models import Model


class CreationCounter:
    """A class attribute that reads as an integer."""

    def __init__(self, value: int) -> None:
        self.value = value

    def __get__(self, instance: Model, cls: type | None = None) -> int:
        return self.value


def advance(cls: type, name: str, step: int) -> int:
    """Return the counter's value, and add step to it."""
    counter = vars(cls)[name]
    if not isinstance(counter, CreationCounter):
        # Field-like classes take a number with Field.creation_counter += 1.
        counter = CreationCounter(counter)
        setattr(cls, name, counter)
    value = counter.value
    counter.value += step
    return int(value)
