"""Trigram indexes, by which PostgreSQL finds a few letters among a million rows. SQLite reads them all."""

import logging
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connections, transaction

logger = logging.getLogger(__name__)


def install(*, using: str, **_: Any) -> None:
    connection = connections[using]
    if connection.vendor != "postgresql":
        return
    searched = {
        m._meta.db_table
        for m in apps.get_models()
        if any(f.name == "search_text" for f in m._meta.local_fields)
    }
    try:
        with transaction.atomic(using), connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for table in sorted(searched & set(connection.introspection.table_names())):
                cursor.execute(
                    f"CREATE INDEX IF NOT EXISTS {table}_trigrams "
                    f"ON {table} USING gin (search_text gin_trgm_ops)"
                )
    except DatabaseError as error:
        logger.warning("Search will be slow in a large laboratory without the extension pg_trgm: %s", error)
