from typing import Any

from django.db import migrations, models

from lab.accounts.sealing import TWO_STEP_KEY


def seal(apps: Any, editor: Any) -> None:
    for step in apps.get_model("accounts", "SecondStep").objects.all():
        step.key = TWO_STEP_KEY.seal(step.key)
        step.save(update_fields=["key"])


def erase_freed_pages(apps: Any, editor: Any) -> None:
    """SQLite would otherwise leave the clear keys in the file, in the pages of the table that it rebuilds."""
    if editor.connection.vendor == "sqlite":
        editor.execute("PRAGMA secure_delete=ON")


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]

    operations = [
        migrations.RunPython(erase_freed_pages),
        migrations.AlterField("secondstep", "key", models.TextField()),
        migrations.RunPython(seal),
    ]
