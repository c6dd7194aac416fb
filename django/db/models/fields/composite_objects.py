# Pickles of revision 1 hold this path.
from django.db.models.fields.value_fields.objects import ColumnValues  # NOQA
