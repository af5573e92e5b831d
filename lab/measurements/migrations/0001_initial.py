import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import lab.stored


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("equipment", "0001_initial"),
        ("procedures", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MeasurementSession",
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
                    "decision_rule",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "None agreed: no statement of conformity"),
                            ("simple", "Simple acceptance"),
                            ("guard_band", "Acceptance with a guard band"),
                            ("non_binary", "Four-way statement with a guard band"),
                            ("rss", "Root-sum-square guard band"),
                            ("method6", "Managed guard band (method 6)"),
                        ],
                        max_length=20,
                        verbose_name="decision rule",
                    ),
                ),
                (
                    "guard",
                    models.CharField(
                        default="1", max_length=40, verbose_name="guard band, as a multiple of U"
                    ),
                ),
                (
                    "due_date_agreed",
                    models.BooleanField(default=False, verbose_name="print the next due date"),
                ),
                ("agreed_by", models.CharField(blank=True, max_length=150, verbose_name="agreed by")),
                ("agreed_on", models.DateField(blank=True, null=True, verbose_name="agreed on")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("in_review", "In review"),
                            ("issued", "Issued"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("unit", models.CharField(max_length=30, verbose_name="unit")),
                ("channels", lab.stored.JSONTextField(default=list, verbose_name="channels")),
                (
                    "dead_channels",
                    lab.stored.JSONTextField(default=dict, verbose_name="channels not calibrated"),
                ),
                ("stored_plan", lab.stored.JSONTextField(verbose_name="plan")),
                ("received_on", models.DateField(blank=True, null=True, verbose_name="received on")),
                ("measured_on", models.DateField(db_index=True, verbose_name="measured on")),
                (
                    "finished_on",
                    models.DateField(blank=True, null=True, verbose_name="until, if it took several days"),
                ),
                (
                    "order_reference",
                    models.CharField(blank=True, max_length=100, verbose_name="customer's order"),
                ),
                (
                    "place",
                    models.CharField(blank=True, max_length=300, verbose_name="place, if not the laboratory"),
                ),
                (
                    "condition",
                    models.TextField(blank=True, max_length=2000, verbose_name="condition of the item"),
                ),
                (
                    "adjustment",
                    models.TextField(blank=True, max_length=2000, verbose_name="adjustment or repair made"),
                ),
                (
                    "departures",
                    models.TextField(
                        blank=True, max_length=2000, verbose_name="departures from the procedure"
                    ),
                ),
                (
                    "remarks",
                    models.TextField(blank=True, max_length=4000, verbose_name="remarks for the certificate"),
                ),
                (
                    "supplied_data",
                    models.TextField(
                        blank=True, max_length=2000, verbose_name="data supplied by the customer"
                    ),
                ),
                (
                    "remedies",
                    lab.stored.JSONTextField(default=dict, verbose_name="points reported in another way"),
                ),
                (
                    "amendment_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="reason for the amendment"),
                ),
                ("returned_because", models.TextField(blank=True, verbose_name="returned because")),
                (
                    "amends",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="measurements.measurementsession",
                        verbose_name="amends",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="equipment.instrument",
                        verbose_name="instrument",
                    ),
                ),
                ("measurers", models.ManyToManyField(related_name="measured", to=settings.AUTH_USER_MODEL)),
                (
                    "opened_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="procedures.version",
                        verbose_name="procedure",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Original",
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
                        related_name="originals",
                        to="measurements.measurementsession",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="StandardUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=60)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="measurements.measurementsession",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="equipment.standard",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("stored_report", lab.stored.JSONTextField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "calibrations",
                    models.ManyToManyField(related_name="submissions", to="equipment.calibration"),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="measurements.measurementsession",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60)),
                ("run", models.CharField(blank=True, max_length=10)),
                ("channel", models.CharField(blank=True, max_length=30)),
                ("row", models.PositiveIntegerField()),
                ("repeat", models.PositiveSmallIntegerField()),
                ("typed", models.CharField(blank=True, max_length=200)),
                ("value", models.CharField(blank=True, max_length=250)),
                ("excluded_because", models.TextField(blank=True)),
                ("earlier", lab.stored.JSONTextField(default=list)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="measurements.measurementsession",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("session", "name", "run", "channel", "row", "repeat"),
                        name="one_reading_per_cell",
                    )
                ],
            },
        ),
    ]
