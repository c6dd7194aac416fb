from collections.abc import Sequence
from typing import Any

from django.db.models.fields import Field


class VirtualField(Field):
    """
    A field that owns no column. Its value, if it has one, is stored by the
    fields that it lists in `fields`.
    """

    is_virtual = True
    # Subclasses that can be edited and serialized by default, as relations
    # can, set this to True.
    exposed_by_default = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if not self.exposed_by_default:
            kwargs.setdefault("editable", False)
            kwargs.setdefault("serialize", False)
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        name, path, args, kwargs = super().deconstruct()
        if not self.exposed_by_default:
            # Field leaves these out when they're True.
            kwargs.update(editable=self.editable, serialize=self.serialize)
        return name, path, args, kwargs

    @property
    def fields(self) -> tuple[Any, ...]:
        """The fields that this one is made of. They may be virtual too."""
        return ()

    @property
    def concrete_fields(self) -> tuple[Any, ...]:
        if self.concrete:
            return (self,)
        return tuple(
            concrete for field in self.fields for concrete in field.concrete_fields
        )

    def resolve_concrete_values(self, value: Any) -> tuple[Any, ...]:
        """
        Split a value of this field into one value for each concrete field.
        """
        width = len(self.concrete_fields)
        if value is None:
            return (None,) * width
        if width == 1:
            return (value,)
        try:
            # Iterating over an F() slices it without end.
            if isinstance(value, (str, bytes)) or hasattr(value, "resolve_expression"):
                raise TypeError
            values = tuple(value)
        except TypeError:
            raise ValueError(f"{self.name!r} must be a list or a tuple.") from None
        if len(values) != width:
            raise ValueError(f"{self.name!r} must have {width} elements.")
        return values

    def compose_value(self, values: Sequence[Any]) -> Any:
        """Return this field's value, given that of each concrete field."""
        return tuple(values)

    def get_attname_column(self) -> tuple[str, str | None]:
        return self.get_attname(), None

    def db_type(self, connection: Any) -> str | None:
        return None

    def db_check(self, connection: Any) -> str | None:
        return None
