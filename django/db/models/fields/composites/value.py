import functools
from collections import namedtuple
from collections.abc import Sequence
from typing import Any

from django.db.models.fields.composites.text import write_text
from django.utils.datastructures import ScalarTuple


class CompositeValue(ScalarTuple):
    """A named tuple of the members' values. str() gives its text form."""

    __slots__ = ()
    _attnames: tuple[str, ...] = ()
    _is_primary_key = False

    __repr__ = tuple.__repr__

    def __str__(self) -> str:
        return write_text(self)

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def __bool__(self) -> bool:
        # As with one column, a primary key is false until it's set. An
        # expression, such as a pending db_default, has yet to give a value.
        return not self._is_primary_key or not any(
            member is None or hasattr(member, "resolve_expression") for member in self
        )

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self._attnames, tuple(self), self._is_primary_key
        return unpickle_composite_value, arguments


@functools.cache
def composite_value_class(
    attnames: tuple[str, ...], is_primary_key: bool = False
) -> type[CompositeValue]:
    members = namedtuple("members", attnames, rename=True)  # type: ignore[misc]
    namespace = {
        "__slots__": (),
        "__module__": __name__,
        "_attnames": attnames,
        "_is_primary_key": is_primary_key,
    }
    return type("CompositeValue", (CompositeValue, members), namespace)


def unpickle_composite_value(
    attnames: tuple[str, ...], values: Sequence[Any], is_primary_key: bool = False
) -> CompositeValue:
    return composite_value_class(attnames, is_primary_key)(*values)
