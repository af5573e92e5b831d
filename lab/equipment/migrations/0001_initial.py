import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import lab.stored


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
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
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.TextField(max_length=500, verbose_name="address")),
                ("contact", models.CharField(blank=True, max_length=150, verbose_name="contact person")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("telephone", models.CharField(blank=True, max_length=60, verbose_name="telephone")),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("", "The laboratory's usual one"), ("en", "English"), ("es", "Español")],
                        max_length=10,
                        verbose_name="language",
                    ),
                ),
                (
                    "decimal_mark",
                    models.CharField(
                        blank=True,
                        choices=[("", "That of the language"), (".", "Point (0.5)"), (",", "Comma (0,5)")],
                        max_length=1,
                        verbose_name="decimal mark",
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="no longer a customer")),
            ],
            options={
                "ordering": ["search_text"],
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("description", models.CharField(max_length=200, verbose_name="description")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                ("serial", models.CharField(blank=True, max_length=100, verbose_name="serial number")),
                ("tag", models.CharField(blank=True, max_length=100, verbose_name="tag")),
                ("unit", models.CharField(max_length=30, verbose_name="unit")),
                ("range_from", models.CharField(blank=True, max_length=40, verbose_name="range from")),
                ("range_to", models.CharField(blank=True, max_length=40, verbose_name="range to")),
                ("resolution", models.CharField(blank=True, max_length=40, verbose_name="resolution")),
                (
                    "scale_parts",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(20),
                        ],
                        verbose_name="parts read per division",
                    ),
                ),
                ("channels", lab.stored.JSONTextField(blank=True, default=list, verbose_name="channels")),
                ("tolerance", models.CharField(blank=True, max_length=120, verbose_name="tolerance")),
                ("data_sheet", lab.stored.JSONTextField(blank=True, default=list, verbose_name="data sheet")),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(600),
                        ],
                        verbose_name="calibration interval, months",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("in_service", "In service"),
                            ("received", "At the laboratory"),
                            ("out_of_service", "Out of service"),
                            ("retired", "Retired"),
                        ],
                        default="in_service",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("location", models.CharField(blank=True, max_length=200, verbose_name="location")),
                (
                    "calibrated_on",
                    models.DateField(editable=False, null=True, verbose_name="last calibrated"),
                ),
                ("due_on", models.DateField(db_index=True, editable=False, null=True, verbose_name="due")),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="equipment.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("code", models.CharField(max_length=60, verbose_name="code")),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("made_on", models.DateField(verbose_name="date")),
                ("unit", models.CharField(max_length=30, verbose_name="unit")),
                ("readings", lab.stored.JSONTextField(default=list, verbose_name="readings")),
            ],
            options={
                "ordering": ["-made_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("issuer", models.CharField(max_length=200, verbose_name="issued by")),
                ("number", models.CharField(max_length=100, verbose_name="certificate number")),
                ("calibrated_on", models.DateField(verbose_name="date of calibration")),
                ("due_on", models.DateField(blank=True, verbose_name="valid until")),
                (
                    "adjusted",
                    models.BooleanField(
                        default=False, verbose_name="adjusted or repaired since the certificate before"
                    ),
                ),
                ("stored_results", lab.stored.JSONTextField(editable=False, verbose_name="results")),
                (
                    "in_house",
                    models.BooleanField(
                        default=False, editable=False, verbose_name="issued by this laboratory"
                    ),
                ),
                ("void_because", models.TextField(blank=True, editable=False, verbose_name="void because")),
                (
                    "relied_on",
                    models.ManyToManyField(
                        editable=False, related_name="supports", to="equipment.calibration"
                    ),
                ),
                (
                    "scan",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.storedfile",
                    ),
                ),
            ],
            options={
                "ordering": ["-calibrated_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Standard",
            fields=[
                (
                    "instrument_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="equipment.instrument",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("pieces", "One piece or a set (gauge blocks, weights)"),
                            ("scale", "Reads or sources over a range (thermometer, calibrator)"),
                            ("characterised", "Characterised equipment (bath, dry block)"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("drift_limit", models.CharField(blank=True, max_length=120, verbose_name="drift limit")),
                (
                    "drift_distribution",
                    models.CharField(
                        choices=[("rectangular", "rectangular"), ("triangular", "triangular")],
                        default="rectangular",
                        max_length=20,
                        verbose_name="drift distribution",
                    ),
                ),
                (
                    "interpolation_limit",
                    models.CharField(blank=True, max_length=120, verbose_name="interpolation limit"),
                ),
                (
                    "withdrawn_because",
                    models.TextField(blank=True, editable=False, verbose_name="withdrawn because"),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("equipment.instrument",),
        ),
        migrations.CreateModel(
            name="LogEntry",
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
                            ("received", "Received"),
                            ("returned", "Returned to its owner"),
                            ("moved", "Moved"),
                            ("repaired", "Repaired or adjusted"),
                            ("note", "Note or document"),
                        ],
                        max_length=20,
                        verbose_name="what happened",
                    ),
                ),
                ("on", models.DateField(verbose_name="date")),
                ("text", models.TextField(blank=True, max_length=2000, verbose_name="condition or details")),
                ("location", models.CharField(blank=True, max_length=200, verbose_name="now at")),
                (
                    "attachment",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.storedfile",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="log",
                        to="equipment.instrument",
                    ),
                ),
            ],
            options={
                "ordering": ["-on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Failure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("search_text", models.TextField(default="", editable=False)),
                ("since", models.DateField(blank=True, null=True, verbose_name="work done from")),
                ("until", models.DateField(verbose_name="work done until")),
                ("reason", models.TextField(max_length=2500, verbose_name="what was found")),
                (
                    "stored_found",
                    lab.stored.JSONTextField(editable=False, null=True, verbose_name="results found"),
                ),
                (
                    "closed_on",
                    models.DateField(db_index=True, editable=False, null=True, verbose_name="closed on"),
                ),
                ("conclusion", models.TextField(blank=True, editable=False, verbose_name="conclusion")),
                (
                    "found_in",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.calibration",
                        verbose_name="certificate that shows it",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="failures",
                        to="equipment.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="calibration",
            name="standard",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="calibrations",
                to="equipment.standard",
            ),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["search_text", "id"], name="equipment_i_search__9cc489_idx"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["serial", "id"], name="equipment_i_serial_70e7e0_idx"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["tag", "id"], name="equipment_i_tag_7cc0b4_idx"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["status", "id"], name="equipment_i_status_c5799c_idx"),
        ),
    ]
