from __future__ import annotations

from typing import TYPE_CHECKING

from django.db.backends.base.key_changes import changer
from django.db.backends.utils import strip_quotes

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import TableChange
    from django.db.models import Field


class KeyChanger(changer.KeyChanger):
    def run_pending_checks(self) -> None:
        self.editor.execute(
            "SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED"
        )

    def converted_sql(self, sql: str, old_field: Field, new_field: Field) -> str:
        old_type, new_type = (
            f.db_type(self.connection) for f in (old_field, new_field)
        )
        # Anything can be assigned to text, which a cast would truncate.
        if old_type == new_type or new_type.startswith(("char", "text", "varchar")):
            return sql
        return f"{sql}::{new_type}"

    def default_primary_key_name(self, table: TableChange) -> str:
        return "%s_pkey" % strip_quotes(table.table)
