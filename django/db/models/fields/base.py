from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from django.db.models.query_utils import RegisterLookupMixin

if TYPE_CHECKING:
    from django.db.models import Expression, Field, Model
    from django.db.models.expressions import Col


class assignable_property:
    """A property that an instance's own attribute hides."""

    def __init__(self, fget: Callable[[Any], Any]) -> None:
        self.fget = fget
        self.__doc__ = fget.__doc__

    def __get__(self, instance: object, cls: type | None = None) -> Any:
        return self if instance is None else self.fget(instance)


class BaseField(RegisterLookupMixin):
    """
    What every entry of Options.get_fields() answers, reverse ones included.

    Custom fields have long used names such as `fields` and `is_virtual` for
    purposes of their own. So the ORM only asks the names with an underscore,
    and their public counterparts may be assigned freely.
    """

    name: str
    model: type[Model]

    auto_created = False
    concrete = False
    editable = False
    hidden = False
    null = False
    is_composite = _is_composite = False
    is_virtual = False
    # Whether a value of several columns is a tuple, and so has a text form.
    _value_is_tuple = True
    # Whether the value is null as soon as one of its columns is.
    _is_reference = False
    # Whether it's a relation that the model at its other end declared.
    _is_reverse = False

    is_relation = False
    many_to_many: bool | None = None
    many_to_one: bool | None = None
    one_to_many: bool | None = None
    one_to_one: bool | None = None
    related_model: type[Model] | None = None

    @assignable_property
    def concrete_fields(self) -> tuple[Field, ...]:
        """The fields behind this field's columns, in order."""
        return (self,) if self.concrete else ()

    @property
    def _column_fields(self) -> tuple[Field, ...]:
        """What the field's name stands for in queries and in indexes."""
        return (self,)

    @property
    def _written_fields(self) -> tuple[Field, ...]:
        """What changes when the field is written by its name."""
        return self._column_fields

    def _split_value(self, value: Any) -> tuple[Any, ...]:
        """Return a value for each of the field's columns."""
        return (value,)

    def _compose_value(self, values: Sequence[Any]) -> Any:
        """Return the field's value, given that of each of its columns."""
        return tuple(values) if len(values) > 1 else values[0]

    def _mask_partial_values(self, cols: list[Col]) -> list[Expression]:
        """Return cols in a form that's equal wherever their value is."""
        return cols

    def _run_hook(self, name: str) -> Any:
        """Call a method, unless all that overrides it is data of that name."""
        hooks = (vars(cls).get(name) for cls in type(self).__mro__)
        return next(filter(callable, hooks))(self)
