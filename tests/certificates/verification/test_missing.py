"""A certificate that is deleted from the database is missed, and its number is not used again."""

import pytest

from certificates.models import Certificate, Reliance
from lab.audit.models import Event
from tests.laboratory import caliper_session, gauge_block
from tests.meddling import mismatches, no_triggers  # noqa: F401

pytestmark = pytest.mark.usefixtures("blank_pdf")


@pytest.fixture
def issue(builder):
    block = gauge_block(builder)
    return lambda: builder.issue(caliper_session(builder, block=block))


def remove(certificate):
    Reliance.objects.filter(certificate=certificate).delete()
    Certificate.objects.filter(pk=certificate.pk).delete()


def test_the_trail_remembers_the_last_certificate(issue):
    remove(issue())
    told = f"The certificate that event {Event.objects.count()} issued was removed."
    assert mismatches() == [told]
    assert issue().serial == 2
    assert mismatches() == [told]


def test_the_data_folder_remembers_it_when_its_event_goes_too(issue, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        _first, last = issue(), issue()
    assert mismatches() == []
    remove(last)
    Event.objects.filter(number=Event.objects.count()).delete()
    told = "Certificates removed together with their events, or lost to an older copy: 1."
    assert mismatches() == [f"{told} The last one issued was {last.number}."]
    assert issue().serial == 3
    assert mismatches() == [told]
