# Pickles of revision 1 hold this path.
from django.db.models.functions.key_text import KeyText  # NOQA
