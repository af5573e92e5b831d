from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from lab.accounts.models import User
from lab.measurements import lifecycle
from lab.quality.background import run_once
from lab.quality.mail.services import save_settings
from lab.quality.models import MailSettings
from tests import laboratory


def main(smtp_port, count, rounds):
    """One measurement in review, and so many managers to ask, and so many rounds at the same instant."""
    builder = laboratory.found()
    lifecycle.submit(laboratory.caliper_session(builder), by=builder.metrologist)
    User.objects.bulk_create(
        User(username=f"m{n}", name=f"Manager {n}", role="manager", email=f"m{n}@lab.example")
        for n in range(count)
    )
    server = {"host": "127.0.0.1", "port": smtp_port, "security": "none", "sender": "traza@lab.example"}
    save_settings(
        MailSettings(address="http://lab.example", sends_reminders=False, **server), by=builder.manager
    )
    together = Barrier(rounds)

    def one(_number):
        together.wait()
        run_once()

    with ThreadPoolExecutor(rounds) as pool:
        list(pool.map(one, range(rounds)))
