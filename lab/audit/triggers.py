"""Database triggers that refuse to change or remove a write-once row."""

from typing import Any

from django.apps import apps
from django.db import connections, transaction

from lab.audit.models import WriteOnce

REFUSAL = "this record is written once and cannot be changed or removed"


def install(*, using: str, **_: Any) -> None:
    connection = connections[using]
    tables = {model._meta.db_table for model in apps.get_models() if issubclass(model, WriteOnce)}
    statements = _for_postgresql if connection.vendor == "postgresql" else _for_sqlite
    with transaction.atomic(using), connection.cursor() as cursor:
        for table in sorted(tables & set(connection.introspection.table_names())):
            for statement in statements(table):
                cursor.execute(statement)


def _for_sqlite(table: str) -> list[str]:
    return [
        f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
        f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
        for verb in ("update", "delete")
    ]


def _for_postgresql(table: str) -> list[str]:
    return [
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'restrict_violation'; END $$",
        f"CREATE OR REPLACE TRIGGER {table}_write_once BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()",
    ]
