import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import lab.stored


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("equipment", "0001_initial"),
        ("measurements", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MailSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("host", models.CharField(max_length=253, verbose_name="SMTP server")),
                (
                    "port",
                    models.PositiveIntegerField(
                        default=587,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(65535),
                        ],
                        verbose_name="port",
                    ),
                ),
                (
                    "security",
                    models.CharField(
                        choices=[
                            ("starttls", "STARTTLS, usually on port 587"),
                            ("tls", "TLS, usually on port 465"),
                            ("none", "None, usually on port 25"),
                        ],
                        default="starttls",
                        max_length=10,
                        verbose_name="encryption",
                    ),
                ),
                ("username", models.CharField(blank=True, max_length=254, verbose_name="user name")),
                ("password", models.TextField(blank=True, editable=False)),
                ("sender", models.EmailField(max_length=254, verbose_name="sender's address")),
                ("address", models.CharField(max_length=200, verbose_name="address of Traza, for links")),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("es", "Español")],
                        default="en",
                        max_length=10,
                        verbose_name="language for those who have chosen none",
                    ),
                ),
                ("sends_reviews", models.BooleanField(default=True, verbose_name="send review requests")),
                ("sends_reminders", models.BooleanField(default=True, verbose_name="send reminders")),
                ("only", models.BooleanField(default=True, editable=False, unique=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Check",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("title", models.CharField(max_length=200, verbose_name="what is checked")),
                ("instructions", models.TextField(blank=True, max_length=4000, verbose_name="instructions")),
                ("unit", models.CharField(max_length=30, verbose_name="unit")),
                (
                    "repeats",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(20),
                        ],
                        verbose_name="readings in each check",
                    ),
                ),
                (
                    "every_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3660),
                        ],
                        verbose_name="days between checks",
                    ),
                ),
                ("centre", models.CharField(max_length=40, verbose_name="centre line")),
                ("sigma", models.CharField(max_length=40, verbose_name="standard deviation σ")),
                ("baseline", lab.stored.JSONTextField(blank=True, default=list, verbose_name="baseline")),
                ("limits_from", models.DateField(verbose_name="limits apply from")),
                (
                    "limits_number",
                    models.PositiveIntegerField(default=1, editable=False, verbose_name="set of limits"),
                ),
                (
                    "runs_fail",
                    models.BooleanField(default=False, verbose_name="a broken run rule fails the check"),
                ),
                (
                    "retired_because",
                    models.TextField(blank=True, editable=False, verbose_name="retired because"),
                ),
                ("last_on", models.DateField(editable=False, null=True, verbose_name="last checked")),
                (
                    "last_verdict",
                    models.CharField(
                        choices=[("pass", "In control"), ("warning", "Warning"), ("fail", "Out of control")],
                        editable=False,
                        max_length=10,
                        verbose_name="last verdict",
                    ),
                ),
                ("due_on", models.DateField(db_index=True, editable=False, null=True, verbose_name="due")),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="equipment.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CheckResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("on", models.DateField(verbose_name="date")),
                ("readings", lab.stored.JSONTextField(verbose_name="readings")),
                ("note", models.TextField(blank=True, max_length=1000, verbose_name="note")),
                ("centre", models.CharField(max_length=40, verbose_name="centre line")),
                ("sigma", models.CharField(max_length=40, verbose_name="standard deviation σ")),
                ("limits_number", models.PositiveIntegerField(verbose_name="set of limits")),
                (
                    "verdict",
                    models.CharField(
                        choices=[("pass", "In control"), ("warning", "Warning"), ("fail", "Out of control")],
                        max_length=10,
                        verbose_name="verdict",
                    ),
                ),
                ("rules", lab.stored.JSONTextField(default=list, verbose_name="rules broken")),
                ("void_because", models.TextField(blank=True, verbose_name="void because")),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "failure",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="check_results",
                        to="equipment.failure",
                        verbose_name="impact review",
                    ),
                ),
                (
                    "of",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="quality.check",
                        verbose_name="intermediate check",
                    ),
                ),
            ],
            options={
                "ordering": ["-on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Comparison",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("proficiency", "Proficiency test"),
                            ("interlaboratory", "Interlaboratory comparison"),
                            ("internal", "Comparison within the laboratory"),
                        ],
                        default="proficiency",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "organiser",
                    models.CharField(max_length=200, verbose_name="organiser or reference laboratory"),
                ),
                ("code", models.CharField(blank=True, max_length=100, verbose_name="round or report number")),
                ("made_on", models.DateField(verbose_name="measured on")),
                ("unit", models.CharField(max_length=30, verbose_name="unit")),
                ("points", lab.stored.JSONTextField(default=list, verbose_name="points")),
                (
                    "action",
                    models.TextField(blank=True, max_length=4000, verbose_name="evaluation and action taken"),
                ),
                ("largest_En", models.FloatField(editable=False, null=True, verbose_name="largest |En|")),
                ("satisfactory", models.BooleanField(editable=False, null=True, verbose_name="satisfactory")),
                (
                    "awaits_action",
                    models.BooleanField(default=False, editable=False, verbose_name="awaits action"),
                ),
                (
                    "report",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.storedfile",
                        verbose_name="report",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="measurements.measurementsession",
                        verbose_name="measurement",
                    ),
                ),
            ],
            options={
                "ordering": ["-made_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Incident",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("job", "Monte Carlo run"),
                            ("server", "Server error"),
                            ("mail", "E-mail"),
                            ("reported", "Reported by a person"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("key", models.CharField(max_length=64, unique=True)),
                ("first_at", models.DateTimeField(verbose_name="first time")),
                ("last_at", models.DateTimeField(verbose_name="last time")),
                ("times", models.PositiveIntegerField(default=1, verbose_name="times")),
                ("message", lab.stored.JSONTextField(null=True)),
                ("description", models.TextField(max_length=4000, verbose_name="what happened")),
                ("place", models.CharField(blank=True, max_length=300, verbose_name="where")),
                ("place_url", models.CharField(blank=True, max_length=100)),
                ("version", models.CharField(max_length=40, verbose_name="version")),
                ("action", models.TextField(blank=True, max_length=4000, verbose_name="action taken")),
                ("closed_on", models.DateField(db_index=True, null=True, verbose_name="closed on")),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="closed by",
                    ),
                ),
            ],
            options={
                "ordering": ["-last_at", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="IntervalDecision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "months_before",
                    models.PositiveSmallIntegerField(null=True, verbose_name="interval before, months"),
                ),
                (
                    "months_suggested",
                    models.PositiveSmallIntegerField(verbose_name="interval suggested, months"),
                ),
                ("accepted", models.BooleanField(verbose_name="accepted")),
                ("reason", models.TextField(verbose_name="reason")),
                ("on", models.DateField(verbose_name="date")),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "calibration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.calibration",
                        verbose_name="latest certificate",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="interval_decisions",
                        to="equipment.standard",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="SoftwareValidation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("version", models.CharField(max_length=40)),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("passed", models.BooleanField()),
                ("figures", models.PositiveIntegerField()),
                ("figures_passed", models.PositiveIntegerField()),
                ("search_text", models.TextField()),
                ("run_text", models.TextField()),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=60)),
                ("subject", models.TextField()),
                ("body", models.TextField()),
                ("search_text", models.TextField()),
                ("written_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("sending", "Sending"),
                            ("sent", "Sent"),
                            ("failed", "Not sent"),
                            ("unconfirmed", "Perhaps not sent"),
                            ("dropped", "No longer needed"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=12,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("at", models.DateTimeField()),
                ("error", models.TextField(blank=True)),
                (
                    "recipient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="measurements.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("recipient", "key"), name="one_mail_per_occasion")
                ],
            },
        ),
        migrations.CreateModel(
            name="Reminder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                (
                    "recipient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("recipient", "key"), name="one_reminder_per_thing")
                ],
            },
        ),
    ]
