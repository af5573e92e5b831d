from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Event",
            fields=[
                ("number", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("at", models.DateTimeField(db_index=True)),
                ("actor", models.CharField(max_length=150)),
                ("action", models.CharField(max_length=60)),
                ("subject_type", models.CharField(max_length=60)),
                ("subject_id", models.PositiveBigIntegerField()),
                ("search_text", models.TextField()),
                ("text", models.TextField()),
                ("hash", models.CharField(max_length=64)),
                ("seal", models.CharField(default="", max_length=50)),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["subject_type", "subject_id", "number"], name="audit_event_subject_c5d9f6_idx"
                    ),
                    models.Index(fields=["subject_type", "number"], name="audit_event_subject_4cfc49_idx"),
                ],
            },
        ),
    ]
