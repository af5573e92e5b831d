from django.db import migrations


def sign(apps, editor):
    author = apps.get_model("accounts", "User").objects.filter(username="marta").first()
    apps.get_model("versions", "Note").objects.update(by=author)


class Migration(migrations.Migration):
    dependencies = [("versions", "0001_notes")]
    operations = [migrations.RunPython(sign)]
