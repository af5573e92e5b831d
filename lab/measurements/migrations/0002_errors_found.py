import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("documents", "0001_initial"),
        ("measurements", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="measurementsession",
            name="uses_errors_found",
            field=models.BooleanField(default=False, verbose_name="uses the errors found in its standards"),
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.storedfile",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="imports",
                        to="measurements.measurementsession",
                    ),
                ),
            ],
            options={"abstract": False},
        ),
    ]
