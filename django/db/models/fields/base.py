from typing import Any

from django.db.models.query_utils import RegisterLookupMixin


class BaseField(RegisterLookupMixin):
    """
    What every entry of Options.get_fields() answers, reverse ones included.
    """

    name: str
    model: Any

    auto_created = False
    concrete = False
    editable = False
    hidden = False
    null = False
    # Whether the field's name stands for several columns.
    is_composite = False
    # Whether other fields own the columns, if there are any.
    is_virtual = False

    is_relation = False
    many_to_many: bool | None = None
    many_to_one: bool | None = None
    one_to_many: bool | None = None
    one_to_one: bool | None = None
    related_model: Any = None

    @property
    def concrete_fields(self) -> tuple[Any, ...]:
        """The fields behind this field's columns, in order."""
        return ()
