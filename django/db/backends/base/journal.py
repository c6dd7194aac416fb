from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django.db.migrations.operations.base import Operation


class Journal:
    """
    Keeps track of a migration that can't be rolled back, so that another run
    can finish it. This one keeps nothing, and is all that a transaction needs.

    An operation is a fixed series of steps. Each run must ask about the same
    steps in the same order.
    """

    # Whether an earlier run began the present operation, or a later one.
    is_resuming = False

    def has_run(self, operation: Operation) -> bool:
        """Go on to an operation. Return whether an earlier run finished it."""
        return False

    def record(self, operation: Operation) -> None:
        pass

    def has_run_step(self) -> bool:
        """Go on to a step. Return whether an earlier run finished it."""
        return False

    def record_step(self) -> None:
        pass

    def run_script(self, step: Callable[[], None]) -> None:
        """Run a step that does nothing but call the editor's execute()."""
        step()

    def finish(self) -> None:
        """Run what the operations have put off."""

    def close(self) -> None:
        """Forget the migration, which is done."""
