# Pickles of revision 1 hold this path.
from django.db.models.fields.composite import CompositeField  # NOQA
