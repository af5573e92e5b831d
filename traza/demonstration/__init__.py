"""An invented laboratory, made through the same services as real work."""

from collections.abc import Callable

from django.db import connection, transaction
from django.utils.crypto import salted_hmac

from lab.accounts import services
from lab.accounts.models import Laboratory, Role, User
from lab.quality.software import services as software
from lab.quality.software.running import run_all
from traza.demonstration.builder import LabBuilder
from traza.demonstration.calibrations import calibrate_everything
from traza.demonstration.letterhead import set_letterhead
from traza.demonstration.quality_records import add_quality_records
from traza.demonstration.standards import register_standards

PEOPLE = [
    (Role.MANAGER, "marta", "Marta Ibáñez", "Laboratory manager"),
    (Role.METROLOGIST, "diego", "Diego Núñez", "Metrologist"),
    (Role.AUDITOR, "ada", "Ada Okafor", "Assessor"),
]


def holds_real_laboratory() -> bool:
    if Laboratory._meta.db_table not in connection.introspection.table_names():
        return False
    return Laboratory.objects.filter(is_demonstration=False).exists()


def prepare(announce: Callable[[], None]) -> list[tuple[str, str, str]]:
    """Create the laboratory unless it is there, and return each account's role, user name and password."""
    if not Laboratory.objects.exists():
        announce()
        _create()
    for person in User.objects.filter(username__in=[username for _role, username, *_rest in PEOPLE]):
        if not person.check_password(_password(person.username)):
            services.set_password(person, _password(person.username), by=person)
    return [(str(role.label), username, _password(username)) for role, username, *_rest in PEOPLE]


def _password(username: str) -> str:
    """The same at every start, and different in every installation."""
    return salted_hmac("traza.demonstration", username, algorithm="sha256").hexdigest()[:12]


@transaction.atomic  # an interrupted first start leaves nothing half made
def _create() -> None:
    laboratory = Laboratory(
        name="Laboratorio de Metrología Meridiana",
        address="Calle del Nonio 20\n28001 Madrid, Spain",
        contact="calibration@meridiana.example",
        time_zone="Europe/Madrid",
        accreditation_body="EXAMPLE",
        accreditation_number="LC-0000",
        is_demonstration=True,
    )
    manager, *others = (
        User(role=role, username=login, name=name, job_title=job) for role, login, name, job in PEOPLE
    )
    services.set_up_laboratory(laboratory, manager, password=_password(manager.username))
    for person in others:
        services.save_person(person, by=manager, password=_password(person.username))
    builder = LabBuilder(metrologist=others[0], manager=manager)
    set_letterhead(manager)
    standards = register_standards(builder)
    calibrate_everything(builder, standards)
    add_quality_records(builder, standards)
    software.keep(run_all(), by=manager)
