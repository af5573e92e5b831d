"""Changes no table. Applying it has the rows of an existing laboratory sealed (see rows/upgrading.py)."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial")]
