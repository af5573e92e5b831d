"""Which migrations a database has, and applying more of them all or not at all."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from lab.refusal import Refusal

# An app and the name of one of its migrations.
Step = tuple[str, str]


def known() -> set[Step]:
    return set(MigrationLoader(None).graph.nodes)


def applied() -> set[Step]:
    steps = set(MigrationRecorder(connection).applied_migrations())
    if later := steps - known():
        raise Refusal(
            f"This database was upgraded by a later version of Traza (it has {'.'.join(max(later))}). "
            "Install that version again, or restore a backup from before the upgrade."
        )
    return steps


def is_current() -> bool:
    return applied() == known()


def state_after(steps: Iterable[Step]) -> ProjectState:
    """The models as they were after these migrations."""
    return MigrationLoader(None).graph.make_state(sorted(steps))  # type: ignore[no-any-return]


def holds_laboratory() -> bool:
    """True if the database has a laboratory. It asks in SQL, as the tables may be of any version."""
    present = {"accounts_laboratory", "audit_event"} & set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        for table in present:
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction that can hold migrations."""
    # SQLite's schema editor needs foreign keys off, which cannot be done once a transaction has begun.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def migrate_to(steps: Iterable[Step]) -> None:
    """Build the tables of an earlier version, with none of the rows and triggers that follow a migration."""
    executor = MigrationExecutor(connection, _settle)
    wanted, graph = set(steps), executor.loader.graph
    plan = executor.migration_plan(graph.leaf_nodes())
    executor.migrate(None, [(step, back) for step, back in plan if (step.app_label, step.name) in wanted])


def migrate_to_latest() -> None:
    call_command(_Migrate(), verbosity=0)


def _settle(action: str, *_: Any) -> None:
    # PostgreSQL alters no table that still has deferred checks from the migration before.
    if action == "apply_success" and connection.vendor == "postgresql":
        connection.check_constraints()


class _Migrate(migrate.Command):
    def migration_progress_callback(self, action: str, migration: Any = None, fake: bool = False) -> None:
        _settle(action)
