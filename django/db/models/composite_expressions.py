# Pickles of revision 1 hold this path.
from django.db.models.expressions import Row  # NOQA
from django.db.models.fields.tuple_lookups import RowList  # NOQA
from django.db.models.functions.row_identity import RowIdentity  # NOQA
