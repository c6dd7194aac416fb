from guardian.admin import GuardedModelAdmin
from reversion.admin import VersionAdmin
from simple_history.admin import SimpleHistoryAdmin

from django.contrib import admin

from .models import Contract, Customer, Product

admin.site.register(Contract, SimpleHistoryAdmin)
admin.site.register(Customer, VersionAdmin, exclude=["tags"])
admin.site.register(Product, GuardedModelAdmin)
