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
            name="SigningKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300)),
                ("issuer", models.CharField(max_length=300)),
                ("fingerprint", models.CharField(max_length=64)),
                ("self_signed", models.BooleanField()),
                ("valid_from", models.DateTimeField()),
                ("valid_until", models.DateTimeField()),
                ("added_on", models.DateField()),
                ("public_pem", models.TextField()),
                ("sealed", models.BinaryField()),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sequence", models.PositiveBigIntegerField(unique=True)),
                ("serial", models.PositiveBigIntegerField()),
                ("number", models.CharField(max_length=60, unique=True)),
                ("token", models.CharField(max_length=40, unique=True)),
                ("issued_on", models.DateField(db_index=True)),
                ("measured_on", models.DateField(db_index=True)),
                ("customer_name", models.CharField(blank=True, max_length=200)),
                ("item_name", models.CharField(max_length=400)),
                ("verdict", models.CharField(blank=True, max_length=20)),
                ("search_text", models.TextField()),
                ("snapshot_sha256", models.CharField(max_length=64)),
                ("pdf_sha256", models.CharField(max_length=64)),
                ("xml_sha256", models.CharField(max_length=64)),
                ("snapshot_text", models.TextField()),
                ("xml", models.BinaryField()),
                ("pdf", models.BinaryField()),
                (
                    "calibration",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificate",
                        to="equipment.calibration",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="equipment.customer",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacement",
                        to="certificates.certificate",
                    ),
                ),
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificate",
                        to="measurements.measurementsession",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CertificateSettings",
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
                    "paper",
                    models.CharField(
                        choices=[("A4", "A4"), ("letter", "Letter")],
                        default="A4",
                        max_length=10,
                        verbose_name="paper",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("es", "Español")],
                        default="en",
                        max_length=10,
                        verbose_name="usual language",
                    ),
                ),
                (
                    "wording_en",
                    models.TextField(blank=True, max_length=1500, verbose_name="own wording in English"),
                ),
                (
                    "wording_es",
                    models.TextField(blank=True, max_length=1500, verbose_name="own wording in Spanish"),
                ),
                (
                    "budget_annex",
                    models.BooleanField(default=False, verbose_name="annex with each point's budget"),
                ),
                (
                    "validation_annex",
                    models.BooleanField(default=False, verbose_name="annex with the Monte Carlo validation"),
                ),
                (
                    "prints_link",
                    models.BooleanField(default=True, verbose_name="print a QR code for verification"),
                ),
                (
                    "public_address",
                    models.CharField(
                        blank=True, max_length=120, verbose_name="address at which customers reach Traza"
                    ),
                ),
                (
                    "pattern",
                    models.CharField(default="CAL-{YYYY}-{NNNN}", max_length=40, verbose_name="pattern"),
                ),
                (
                    "yearly_reset",
                    models.BooleanField(default=False, verbose_name="start again at 1 each year"),
                ),
                (
                    "start_at",
                    models.PositiveBigIntegerField(default=1, editable=False, verbose_name="count set to"),
                ),
                (
                    "start_year",
                    models.PositiveSmallIntegerField(
                        default=0, editable=False, verbose_name="count set in the year"
                    ),
                ),
                (
                    "start_after",
                    models.PositiveBigIntegerField(
                        default=0, editable=False, verbose_name="certificates issued by then"
                    ),
                ),
                (
                    "held_since",
                    models.DateTimeField(editable=False, null=True, verbose_name="numbers unconfirmed since"),
                ),
                ("only", models.BooleanField(default=True, editable=False, unique=True)),
                (
                    "accreditation_mark",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.storedfile",
                        verbose_name="accreditation mark",
                    ),
                ),
                (
                    "logo",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.storedfile",
                        verbose_name="logo",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reliance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "calibration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.calibration",
                    ),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="certificates.certificate",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="certificate",
            name="relied_on",
            field=models.ManyToManyField(
                related_name="certificates_resting",
                through="certificates.Reliance",
                to="equipment.calibration",
            ),
        ),
        migrations.AddField(
            model_name="certificate",
            name="signing_key",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="certificates",
                to="certificates.signingkey",
            ),
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("on", models.DateField()),
                ("reason", models.TextField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawal",
                        to="certificates.certificate",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Finding",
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
                    "effect",
                    models.CharField(
                        choices=[
                            ("unknown", "Not recomputed"),
                            ("none", "No result moves"),
                            ("within", "Moves by less than U"),
                            ("beyond", "Moves by more than U"),
                            ("flips", "A verdict flips"),
                        ],
                        default="unknown",
                        editable=False,
                        max_length=10,
                        verbose_name="effect",
                    ),
                ),
                (
                    "stored_moves",
                    lab.stored.JSONTextField(default=list, editable=False, verbose_name="results that move"),
                ),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("stands", "The certificate stands"),
                            ("inform", "It stands; tell the customer"),
                            ("amend", "Amend it"),
                            ("withdraw", "Withdraw it"),
                            ("recall", "Recall the item and calibrate it again"),
                        ],
                        max_length=10,
                        verbose_name="decision",
                    ),
                ),
                ("reason", models.TextField(blank=True, max_length=2000, verbose_name="reason")),
                (
                    "customer_told_on",
                    models.DateField(blank=True, null=True, verbose_name="customer told on"),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="findings",
                        to="certificates.certificate",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "failure",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="findings",
                        to="equipment.failure",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("failure", "certificate"), name="one_finding_each")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["item_name", "id"], name="certificate_item_na_bac72e_idx"),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["customer_name", "id"], name="certificate_custome_e800d3_idx"),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["verdict", "id"], name="certificate_verdict_b2545f_idx"),
        ),
    ]
