from __future__ import annotations

from typing import TYPE_CHECKING

from django.db.backends.base.key_changes import preflight
from django.db.backends.base.key_changes.catalog import Kind

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.catalog import Reference
    from django.db.backends.base.key_changes.plan import TableChange


class Preflight(preflight.Preflight):
    locks = (
        "ACCESS EXCLUSIVE until the migration ends",
        "ACCESS EXCLUSIVE until the migration ends",
    )
    broken_by_renaming = {Kind.FUNCTION}
    pinning_types = {Kind.GENERATED, Kind.POLICY, Kind.RULE, Kind.TRIGGER, Kind.VIEW}
    can_disable_hooks = True

    def can_keep_referrer(self, table: TableChange, referrer: Reference) -> bool:
        if not super().can_keep_referrer(table, referrer):
            return False
        # Otherwise it's dropped and added again.
        stays = all(
            key.name != referrer.rests_on
            for key in self.changer.get_dropped_keys(table)
        )
        return stays or self.catalog.can_alter(referrer.table)
