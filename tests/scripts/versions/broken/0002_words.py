from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("versions", "0001_notes")]
    operations = [migrations.RenameField("Note", "text", "words")]
