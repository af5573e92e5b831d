"""Writes this version's folder, once, when it is released: python -m tests.releases.make"""

import json
import platform
import sys
import tempfile
from pathlib import Path

from tests import servers
from uncertainty.version import VERSION

FOLDER = Path(__file__).with_name(VERSION)
EXAMPLES = ("caliper-100mm", "gum-h2-impedance", "gum-h3-thermometer")


def main():
    """In the laboratory's own process."""
    from traza import demonstration
    from traza.backups.writing import Backup
    from traza.installation.schema import migrate_to_latest

    platform.node, platform.platform = (
        lambda: "lab-server",
        lambda: "Linux",
    )  # for the validation
    migrate_to_latest()
    passwords = {username: password for _role, username, password in demonstration.prepare(lambda: None)}
    told = {"passwords": passwords, "token": _more_records()}
    Backup().save(FOLDER / "laboratory.traza")
    (FOLDER / "laboratory.json").write_text(json.dumps(told, indent=2) + "\n")
    _files()
    _pins(FOLDER)


def _more_records():
    """Kinds that the demonstration lacks. Returns an API token."""
    from certificates.impact.services import recompute
    from certificates.issuing import amending
    from certificates.models import Certificate
    from lab.accounts.credentials import tokens
    from lab.accounts.models import User
    from lab.equipment.models import Failure
    from lab.measurements.importing.services import keep_original
    from lab.measurements.models import MeasurementSession
    from lab.quality.mail.services import save_settings
    from lab.quality.models import MailSettings
    from traza.demonstration.builder import LabBuilder

    builder = LabBuilder(*(User.objects.get(username=name) for name in ("diego", "marta")))
    by, first = builder.manager, Certificate.objects.get(sequence=1)
    builder.issue(
        amending.amend(Certificate.objects.get(sequence=2), by=by, reason="The order was not named.")
    )
    amending.withdraw(first, by=by, reason="It was issued for another item.")
    recompute(Failure.objects.filter(closed_on=None).first(), by=by)
    keep_original(MeasurementSession.objects.filter(state="draft").first(), "log.csv", b"1,5\n", by=by)
    server = {"host": "smtp.lab.example", "username": "traza", "sender": "traza@lab.example"}
    off = {"sends_reviews": False, "sends_reminders": False}
    save_settings(MailSettings(address="https://lab.example", **server, **off), password="throwaway", by=by)
    return tokens.create(builder.metrologist, "Bench PC")


def _files():
    from certificates.models import Certificate
    from lab.procedures.format import files as procedures
    from tests.releases.surface import facts
    from uncertainty.examples import load_examples

    for name in EXAMPLES:
        (FOLDER / f"{name}.example.toml").write_bytes(load_examples()[name].content)
    for code, definition in procedures.library().items():
        (FOLDER / f"{code}.procedure.toml").write_text(procedures.write(definition), "utf-8")
    certificate = Certificate.objects.get(replaces__sequence=2)
    (FOLDER / "certificate.snapshot.json").write_text(certificate.snapshot_text, "utf-8")
    (FOLDER / "certificate.xml").write_bytes(certificate.xml)
    point = certificate.snapshot.report.evaluations[-1]
    (FOLDER / "point.budget.json").write_text(json.dumps(point.budget.to_data(), indent=1) + "\n")
    (FOLDER / "point.result.json").write_text(json.dumps(point.result.to_data()) + "\n")
    (FOLDER / "surface.txt").write_text("\n".join([*facts(), ""]))


def _pins(folder):
    from tests.releases.binding import budget_hashes
    from tests.releases.contracts import contracts

    for name, pinned in (("contracts", contracts()), ("budgets", budget_hashes())):
        (folder / f"{name}.json").write_text(json.dumps(pinned, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    if FOLDER.exists():
        sys.exit(f"{FOLDER.name} is released, and its folder is never made again.")
    FOLDER.mkdir()
    with tempfile.TemporaryDirectory() as data:
        servers.python(servers.clean_environment(data), "tests.releases.make")
