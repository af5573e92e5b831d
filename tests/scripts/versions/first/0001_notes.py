"""A table with a column of every kind, and a row that the migration itself puts there."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import migrations, models

VALUES = {
    "at": (models.DateTimeField, datetime(2026, 3, 29, 0, 59, 59, 120, UTC)),
    "on_the_second": (models.DateTimeField, datetime(2026, 3, 29, tzinfo=UTC)),
    "day": (models.DateField, date(1999, 12, 31)),
    "hour": (models.TimeField, time(7, 5, 0, 10)),
    "lasted": (models.DurationField, timedelta(days=400, microseconds=-1)),
    "flag": (models.BooleanField, True),
    "large": (models.BigIntegerField, 2**63 - 1),
    "ratio": (models.FloatField, 0.1 + 0.2),
    "endless": (models.FloatField, float("inf")),
    "price": (
        lambda null: models.DecimalField(max_digits=12, decimal_places=4, null=null),
        Decimal("-1.2500"),
    ),
    "name": (models.UUIDField, UUID(int=2**100 + 7)),
    "address": (models.GenericIPAddressField, "127.0.0.1"),
    "data": (models.JSONField, {"ñ": [1, None]}),
    "content": (models.BinaryField, b"\x00\n\\N\xff"),
    "nothing": (models.BinaryField, b""),
    "digits": (models.TextField, "007"),
    "awkward": (models.TextField, "\\N\ttab\r\n\\.\n'µ' \u2028 🙂 "),
}


def fill(apps, editor):
    notes = apps.get_model("versions", "Note").objects
    notes.create(text="full", **{name: value for name, (_field, value) in VALUES.items()})
    notes.create(text="empty", content=None, nothing=None)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]
    operations = [
        migrations.CreateModel(
            "Note",
            [
                ("id", models.BigAutoField(primary_key=True)),
                ("text", models.TextField()),
                ("by", models.ForeignKey("accounts.User", models.PROTECT, null=True)),
                *((name, field(null=True)) for name, (field, _value) in VALUES.items()),
            ],
        ),
        migrations.RunPython(fill),
    ]
