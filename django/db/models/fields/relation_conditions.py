# Pickles of revision 1 hold this path.
from django.db.models.fields.declared_relations.conditions import (  # NOQA
    MeetsCondition,
)
