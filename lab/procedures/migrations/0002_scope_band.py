from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("procedures", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="scopeentry",
            name="band",
            field=models.CharField(blank=True, max_length=80, verbose_name="only at the settings"),
        ),
    ]
