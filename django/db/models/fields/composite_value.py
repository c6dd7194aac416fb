# Pickles of revision 1 hold this path.
from django.db.models.fields.composites.value import (  # NOQA
    CompositeValue,
    unpickle_composite_value,
)
