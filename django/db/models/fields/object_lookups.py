# Pickles of revision 1 hold this path.
from django.db.models.fields.value_fields.lookups import (  # NOQA
    ObjectExact,
    ObjectIn,
    ObjectIsNull,
)
