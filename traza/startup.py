"""Bringing Django and the database up for a command, with plain words when that fails."""

import os
import sys


def set_up_django() -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.db import OperationalError, connection

    os.environ["DJANGO_SETTINGS_MODULE"] = "traza.settings"
    try:
        django.setup()
        connection.ensure_connection()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"The data folder cannot be used: {error}. Name another with TRAZA_DATA.")
    except OperationalError as error:
        sys.exit(
            f"The database cannot be opened. Check DATABASE_URL, and that its server is running.\n{error}"
        )


def migrate() -> None:
    from django.core.management import call_command

    call_command("migrate", verbosity=0)


def require_migrated() -> None:
    """For commands that only use a laboratory, and must not create or upgrade one."""
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        sys.exit(
            "This database holds no laboratory of this version. Check TRAZA_DATA and DATABASE_URL, "
            "or run 'traza serve' once to create or upgrade it."
        )
