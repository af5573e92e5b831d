from lab.accounts.models import User
from lab.quality.mail.services import save_settings
from lab.quality.models import MailSettings
from tests import laboratory
from tests.evidence import check_of, checked


def main(smtp_port):
    """A gauge block that passed its check 30 days ago, with a certificate from before that and one since."""
    clerk = laboratory.found()
    block = laboratory.gauge_block(clerk)
    checked(clerk, check_of(clerk, block), 30, "0.1")
    for days_ago, serial in ((40, "EARLIER"), (10, "SINCE")):
        caliper = laboratory.caliper(clerk, serial=serial)
        session = laboratory.caliper_session(clerk, caliper, block, days_ago=days_ago)
        clerk.issue(session)
    User.objects.filter(username="marta").update(email="marta@lab.example")
    server = {"host": "127.0.0.1", "port": smtp_port, "security": "none", "sender": "traza@lab.example"}
    save_settings(MailSettings(address="http://lab.example", **server), by=clerk.manager)
