from typing import Any

from django.db.models.fields.composite import CompositeField


def constrain(
    *fields: Any,
    unique: bool = False,
    index: bool = True,
    value_is_tuple: bool = False,
    condition: Any = None,
) -> CompositeField:
    """
    Return a composite of fields that indexes or constrains them together.
    """
    return CompositeField(
        *fields,
        unique=unique,
        db_index=index and not unique,
        value_is_tuple=value_is_tuple,
        condition=condition,
    )
