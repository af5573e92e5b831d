from django.db import migrations

import lab.stored


class Migration(migrations.Migration):
    dependencies = [
        ("procedures", "0002_scope_band"),
    ]

    operations = [
        migrations.AddField(
            model_name="version",
            name="unfinished",
            field=lab.stored.JSONTextField(null=True, verbose_name="unfinished text"),
        ),
    ]
