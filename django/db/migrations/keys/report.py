"""What migrate --preflight says about the key changes in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from django.db.migrations.journal import get_interrupted, get_key
from django.db.migrations.keys.lookahead import Step, get_steps, look_ahead
from django.db.migrations.state import ProjectState

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.preflight import Preflight
    from django.db.migrations.executor import MigrationExecutor
    from django.db.migrations.keys.reversal import MigrationPlan


class Report(NamedTuple):
    title: str
    tables: list[str]
    obstacles: list[str]
    # What couldn't be checked, and why.
    unknowns: list[str]


def get_pending_steps(
    executor: MigrationExecutor, plan: MigrationPlan
) -> Iterator[Step]:
    applied = set(executor.loader.applied_migrations)
    full_plan = executor.migration_plan(
        executor.loader.graph.leaf_nodes(), clean_start=True
    )
    # Forwards, migrations are applied in the order of the full plan.
    pending = [item for item in full_plan if item in plan] or plan
    state = executor._create_project_state(with_applied_migrations=True)
    for migration, backwards in pending:
        if backwards:
            applied.discard((migration.app_label, migration.name))
            state = ProjectState(real_apps=executor.loader.unmigrated_apps)
            for other, _ in full_plan:
                if (other.app_label, other.name) in applied:
                    other.mutate_state(state, preserve=False)
        steps = get_steps(migration, state, backwards)
        yield from steps
        state = steps[-1].to_state if steps else state


def describe_tables(preflight: Preflight) -> Iterator[str]:
    for table, lock in preflight.get_locks().items():
        rows = preflight.count_rows(table)
        size = "not created yet" if rows is None else f"{rows} row{'s' * (rows != 1)}"
        yield f"{table.table}: {size}; {lock}"


def get_reports(executor: MigrationExecutor, plan: MigrationPlan) -> Iterator[Report]:
    # It isn't entered, and nothing is executed through it.
    editor = executor.connection.schema_editor()
    interrupted = get_interrupted(executor.connection)
    hidden_by = None
    for step, preflight, unpredictable in look_ahead(
        editor, get_pending_steps(executor, plan)
    ):
        title = f"{step.migration}: {step.operation.describe()}"
        report = Report(
            title + " (reversed)" * step.backwards,
            [*describe_tables(preflight)],
            [],
            [],
        )
        if unpredictable:
            hidden_by = hidden_by or (
                f"{unpredictable.migration} comes first, and may change the rows or "
                f"the schema ({unpredictable.operation.describe()})."
            )
        if get_key(step.migration) in interrupted:
            hidden_by = f"{step.migration} was interrupted. Run migrate to finish it."
        if hidden_by:
            report.unknowns.append(hidden_by)
        else:
            report.obstacles.extend(preflight.get_obstacles())
            report.unknowns.extend(
                f"{name} is created by an earlier operation that is still pending."
                for name in dict.fromkeys(preflight.unknowns)
            )
        yield report
