from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("versions", "0002_words")]
    operations = [migrations.RunSQL("UPDATE versions_note SET words = NULL")]
