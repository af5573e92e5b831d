from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("versions", "0002_authors")]
    operations = [
        migrations.RenameField("Note", "text", "words"),
        migrations.AddField("Note", "pages", models.IntegerField(default=1)),
    ]
