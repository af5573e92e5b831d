import base64
from typing import Any

from cryptography.fernet import Fernet
from django.db import migrations, models
from django.utils.crypto import salted_hmac


def seal(apps: Any, editor: Any) -> None:
    """As TWO_STEP_KEY does. A migration never changes, so it imports nothing that may move."""
    key = salted_hmac("traza.two_step", "key", algorithm="sha256").digest()
    for step in apps.get_model("accounts", "SecondStep").objects.all():
        step.key = Fernet(base64.urlsafe_b64encode(key)).encrypt(step.key.encode()).decode()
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
