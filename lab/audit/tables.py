"""Reading a table the same from either database, as SQLite stores it: times as UTC text, truth as 0 or 1."""

from dataclasses import dataclass
from typing import Any

from django.db import connection, models

_AS_STORED = "{}"
# How PostgreSQL gives each kind of column in that form.
_SELECTED = {
    **dict.fromkeys(("CharField", "SlugField", "TextField", "BinaryField"), _AS_STORED),
    **dict.fromkeys(("AutoField", "BigAutoField", "SmallAutoField"), _AS_STORED),
    **dict.fromkeys(("IntegerField", "BigIntegerField", "SmallIntegerField"), _AS_STORED),
    **dict.fromkeys(
        ("PositiveIntegerField", "PositiveBigIntegerField", "PositiveSmallIntegerField"), _AS_STORED
    ),
    **dict.fromkeys(("FloatField", "DecimalField", "DateField", "TimeField"), _AS_STORED),
    "BooleanField": "{}::int",
    "DateTimeField": "{} AT TIME ZONE 'UTC'",
    "DurationField": "(extract(epoch FROM {}) * 1000000)::bigint",
    "GenericIPAddressField": "host({})",
    "JSONField": "{}::text",
    "UUIDField": "replace({}::text, '-', '')",
}


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)


@dataclass(frozen=True)
class DatabaseTable:
    name: str
    kinds: dict[str, str]  # by column, in the order of a row's values
    key: tuple[str, ...]
    counted: str  # the column that the database numbers, if there is one

    @classmethod
    def of(cls, model: type[models.Model]) -> "DatabaseTable":
        options = model._meta
        kinds = {str(f.column): _kind(f) for f in options.local_concrete_fields if not f.generated}
        counted = options.auto_field.column if options.auto_field in options.local_fields else ""
        return cls(options.db_table, kinds, tuple(str(f.column) for f in options.pk_fields), counted or "")

    @property
    def select(self) -> str:
        if connection.vendor == "sqlite":
            # The plus sign changes no value, but keeps Django's converters from parsing it.
            columns = [f"+{_quoted(column)}" for column in self.kinds]
        else:
            columns = [_SELECTED[kind].format(_quoted(column)) for column, kind in self.kinds.items()]
        return f"SELECT {', '.join(columns)} FROM {_quoted(self.name)}"

    def places_of(self, kind: str) -> list[int]:
        return [place for place, its in enumerate(self.kinds.values()) if its == kind]


def _kind(field: Any) -> str:
    while field.is_relation:
        field = field.target_field
    if (kind := str(field.get_internal_type())) not in _SELECTED:
        raise NotImplementedError(f"A backup cannot hold {field}, which is a {kind}.")
    return kind
