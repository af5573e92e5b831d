"""Two-step sign-in in a laboratory that 0.1.0 left behind."""

from pathlib import Path

from django.db import connection

from lab.accounts.credentials import two_step
from lab.accounts.models import SecondStep, User
from lab.refusal import Refusal
from tests.signing_in import app_code
from traza.backups import reading, restoring
from traza.installation import schema

KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"


def as_released(backup):
    """Fill the tables of that release, and leave them so. Marta's key is in clear, as it stored them."""
    with reading.checked(Path(backup)) as checked, schema.all_or_nothing():
        schema.migrate_to(checked.manifest.migrations)
        for table in checked.tables:
            restoring._fill(table, checked)
        with connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO accounts_secondstep (person_id, key, last_period, recovery_digests) "
                f"SELECT id, '{KEY}', 0, '[]' FROM accounts_user WHERE username = 'marta'"
            )


def upgrade():
    from traza.installation import startup

    with startup.ready_to_serve():
        pass


def try_the_app():
    SecondStep.objects.update(last_period=0)
    assert KEY not in SecondStep.objects.get().key
    try:
        two_step.check(User.objects.get(username="marta"), app_code(KEY))
    except Refusal as refusal:
        print(refusal)
    else:
        print("accepted")
