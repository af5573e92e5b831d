"""Bringing Django and the database up for a command, with plain words when that fails."""

import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from traza.installation import datafolder


def set_up_django(*, connect: bool = True) -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.db import DatabaseError, connection

    os.environ["DJANGO_SETTINGS_MODULE"] = "traza.settings"
    try:
        django.setup()
        if connect:
            connection.ensure_connection()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"The data folder cannot be used: {error}. Name another with TRAZA_DATA.")
    except DatabaseError as error:
        if connection.vendor == "sqlite":
            sys.exit(f"{connection.settings_dict['NAME']} cannot be opened. {_explained(error)}")
        sys.exit(
            f"The database cannot be opened. Check DATABASE_URL, and that its server is running.\n{error}"
        )


def set_up_without_laboratory() -> None:
    """Enough of Django for procedures and unsaved records: no data folder, and no database."""
    import django
    from django.conf import settings

    from traza import basic_settings

    if not settings.configured:
        own = [f"lab.{name}" for name in ("audit", "accounts", "documents", "equipment", "procedures")]
        settings.configure(
            INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", *own],
            **{name: value for name, value in vars(basic_settings).items() if name.isupper()},
        )
        django.setup()


@contextmanager
def exit_on_fault(outcome: str = "") -> Iterator[None]:
    """Turn a refusal or a database fault into an exit with its cause, followed by `outcome`."""
    from django.db import Error

    from lab.refusal import Refusal

    try:
        yield
    except (Refusal, datafolder.InUse) as refusal:
        sys.exit(f"{refusal}\n{outcome}".strip())
    except (Error, sqlite3.Error, OSError) as error:
        sys.exit(f"{_explained(error)}\n{outcome}".strip())


def _explained(error: Exception) -> str:
    from traza.serving.database_faults import diagnose

    fault = diagnose(error)
    return f"{fault.cause} {fault.cure} ({str(error).strip()})" if fault else str(error).strip()


@contextmanager
def ready_to_serve() -> Iterator[None]:
    """Get ready to serve: check the PDF libraries and the key, upgrade, and claim the data folder."""
    from django.conf import settings

    from lab.documents.pdf_libraries import require_libraries
    from traza.backups.upgrading import upgrade

    with exit_on_fault():
        require_libraries()
        require_own_key()  # an upgrade seals secrets under it
    with exit_on_fault("The database was not changed."):
        upgrade(lambda line: print(line, flush=True))
    with exit_on_fault(), datafolder.claimed(settings.DATA_FOLDER, alone=False):
        require_own_key()  # a restore may have ended meanwhile
        yield


def require_own_key() -> None:
    """Require the laboratory's secret key or, if there is no laboratory yet, a sound one."""
    from lab.audit.models import Event
    from lab.audit.seals import is_the_right_key, require_the_right_key
    from traza.installation import schema

    if not (schema.holds_laboratory() and Event.objects.exists()):
        require_whole_key()
    elif not is_the_right_key():
        require_whole_key()
        require_the_right_key()


def require_whole_key() -> None:
    from django.conf import settings

    if len(settings.SECRET_KEY) < datafolder.SHORTEST_KEY:
        sys.exit(str(datafolder.UnusableKey(settings.DATA_FOLDER / datafolder.KEY_FILE, "is cut short")))


def require_migrated() -> None:
    """Require an up-to-date database, for commands that must not create or upgrade one."""
    from traza.installation import schema

    with exit_on_fault():
        if not schema.is_current():
            sys.exit(
                "This database holds no laboratory of this version. Check TRAZA_DATA and DATABASE_URL, "
                "or run 'traza serve' once to create or upgrade it."
            )
