import json

from django.apps.registry import Apps
from django.db import migrations


def find_imports(apps: Apps, _schema_editor: object) -> None:
    """Release 0.1.0 told of an import only in the reason of the event that wrote its readings."""
    Event, Import, Original = (
        apps.get_model(name) for name in ("audit.Event", "measurements.Import", "measurements.Original")
    )
    # In order of key, so that an amendment comes after the measurement whose files it copied.
    originals = Original.objects.order_by("pk").values_list(
        "session", "session__amends", "file", "file__name"
    )
    for session, amends, file, name in list(originals):
        events = Event.objects.filter(subject_type="measurements.measurementsession", subject_id=session)
        reasons = {json.loads(text)["reason"] for text in events.values_list("text", flat=True)}
        was_copied = amends and Import.objects.filter(session=amends, file=file).exists()
        if was_copied or reasons & {f"Imported from {name}", f"Importado de {name}"}:
            Import.objects.get_or_create(session_id=session, file_id=file)


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial"), ("measurements", "0002_errors_found")]
    operations = [migrations.RunPython(find_imports, migrations.RunPython.noop)]
