"""Changes made behind the application's back, by someone who can drop the database's triggers."""

import json
from contextlib import suppress
from datetime import date

import pytest
from django.db.models import F

from certificates.issuing.amending import amend, withdraw
from certificates.models import Certificate, Reliance, Withdrawal
from lab.accounts.models import User
from lab.accounts.services import replace_lost_key, set_language
from lab.audit.models import Event
from lab.audit.seals import KEY_REPLACED
from lab.documents.models import StoredFile
from lab.measurements import services
from lab.measurements.entry import readings
from lab.measurements.importing.services import keep_original
from lab.measurements.models import Reading
from lab.procedures.binding.cells import Slot
from lab.refusal import Refusal
from lab.stored import sha256, to_text
from tests.laboratory import READINGS, built_in, customer
from tests.meddling import mismatches, no_triggers  # noqa: F401
from traza.verification import verify

pytestmark = pytest.mark.usefixtures("blank_pdf")


def rewrite(number, *, as_number=None, **changes):
    """An event with other content and a hash to match, as anyone can make."""
    event = Event.objects.get(number=number)
    event.number = as_number or number
    event.text = to_text(json.loads(event.text) | {"number": event.number} | changes)
    event.hash = sha256(event.text)
    return event


def shift(after, by):
    Event.objects.filter(number__gt=after).update(number=F("number") + 1000)
    Event.objects.filter(number__gt=1000).update(number=F("number") - 1000 + by)


def test_every_way_of_writing_a_reading_leaves_the_record_sound(builder, session):
    builder.type_in(session, reading="99.82" + READINGS[5:])
    readings.exclude(session, Slot("reading", "found", "", 1, 1), by=builder.metrologist, reason="Dirt")
    parameters = built_in("caliper").to_data()["parameters"]
    parameters["alpha"]["default"] = "11e-6"
    builder.adopt(built_in("caliper", parameters=parameters))
    session = services.move_to_newer_version(session, by=builder.metrologist)
    draft = amend(builder.issue(session), by=builder.manager, reason="Typo")
    readings.enter(draft, [readings.Entry(Slot("warmer_by"), "0.2O", "0.2")], by=builder.metrologist)
    assert mismatches() == []


@pytest.mark.parametrize(
    ("meddle", "told"),
    [
        (lambda: Event.objects.filter(number__in=(5, 9)).update(text="{}"), "Event 5 was altered."),
        (lambda: Event.objects.filter(number=5).update(actor="ada"), "Event 5 was altered."),
        (lambda: rewrite(5, reason="Other").save(), "Event 5 was altered: it does not have"),
        (lambda: Event.objects.filter(number=5).delete(), "Event 5 was removed."),
        (lambda: (Event.objects.filter(number=5).delete(), shift(5, -1)), "Event 5 was removed, and later"),
        (
            lambda: (shift(5, 1), rewrite(5, as_number=6, previous=Event.objects.get(number=5).hash).save()),
            "Event 6 was inserted",
        ),
    ],
)
def test_the_first_event_that_was_meddled_with_is_named(session, meddle, told):
    meddle()
    assert mismatches()[0].startswith(f"Audit trail: {told}")


def test_an_event_added_at_the_end_lacks_the_seal_and_a_cut_end_shows_against_a_noted_event(builder):
    set_language(builder.manager, "es")  # which leaves nothing behind that would miss its event
    last = Event.objects.latest("number")
    rewrite(last.number, as_number=last.number + 1, previous=last.hash).save()
    assert f"Event {last.number + 1} was inserted" in mismatches()[0]
    Event.objects.filter(number__gte=last.number).delete()
    assert mismatches() == []
    assert "cut short or rewritten" in mismatches(noted=(last.number, last.hash))[0]


def test_another_secret_key_writes_nothing_until_the_old_one_is_declared_lost(builder, settings):
    before, lines = Event.objects.count(), []
    with pytest.raises(Refusal, match="own key"):
        replace_lost_key()
    settings.SECRET_KEY = "another"
    assert "this secret-key is another" in mismatches()[0]
    with pytest.raises(Refusal, match="is not this laboratory's"):
        customer(builder)
    assert replace_lost_key() == before
    customer(builder)
    assert verify(lines.append)
    assert lines[1] == f"WARNING   Events 1 to {before} cannot be checked: their key was declared lost."
    rewrite(2, reason="Other").save()
    assert "Event 3 does not follow event 2" in mismatches()[0]


@pytest.mark.parametrize("claim", [{}, {"action": KEY_REPLACED, "subject_type": "accounts.laboratory"}])
def test_a_trail_rewritten_whole_without_the_key_never_passes(builder, claim):
    previous, last = "", Event.objects.count()
    for number in range(1, last + 1):
        told = claim if number == last else {}
        event = rewrite(number, previous=previous, reason="Other", **told)
        vars(event).update(told)
        event.seal, previous = event.seal if told else "", event.hash
        event.save()
    with suppress(Refusal):
        customer(builder)
    assert "this installation's seal" in mismatches()[0]


def test_a_changed_reading_is_named_even_after_more_typing(builder, session):
    cells = Reading.objects.filter(name="reading")
    cells.filter(repeat=2).update(value="100.00")
    cells.filter(repeat=3).update(excluded_because="Unwelcome")
    cells.filter(repeat=4).delete()
    Reading.objects.create(session=session, name="reading", run="left", row=1, repeat=0, typed="1", value="1")
    builder.type_in(session, temperature="20 20")
    assert [line.removeprefix(f"{session.reference}, ") for line in mismatches()] == [
        "Reading 3 at 100 mm: value is '100.00', and the trail has '99.80'.",
        "Reading 4 at 100 mm: excluded_because is 'Unwelcome', and the trail has ''.",
        "Reading 5 at 100 mm: '99.81' was removed.",
        """["reading","left","",1,0]: '1' was inserted.""",
    ]


def other_figure():
    text = Certificate.objects.get().snapshot_text.replace('"value":"-0.200"', '"value":"-0.020"')
    Certificate.objects.update(snapshot_text=text, snapshot_sha256=sha256(text))


@pytest.mark.parametrize(
    ("meddle", "told"),
    [
        (lambda: Certificate.objects.update(pdf=b"%PDF"), ["The PDF is not", "signature does not hold"]),
        (
            lambda: Certificate.objects.update(xml=b"x", xml_sha256=sha256("x")),
            ["not those in the audit trail"],
        ),
        (other_figure, ["not those in the audit trail", "y: −0.020 on the certificate, −0.200 now"]),
        (lambda: Certificate.objects.update(snapshot_text="{"), ["frozen data are not", "cannot be read"]),
        (lambda: Certificate.objects.update(verdict="pass"), ["verdict in the lists"]),
        (lambda: Certificate.objects.update(token="x"), ["not those in the audit trail"]),
        (lambda: Certificate.objects.update(serial=9), ["not those in the audit trail"]),
        (lambda: Certificate.objects.update(customer=None), ["not those in the audit trail"]),
        (lambda: Certificate.objects.update(issued_by=User.objects.last()), ["not those in the audit trail"]),
        (lambda: Withdrawal.objects.update(reason="y"), ["withdrawal is not"]),
        (lambda: Withdrawal.objects.update(on=date(2001, 1, 1)), ["withdrawal is not"]),
        (lambda: Withdrawal.objects.all().delete(), ["status is not"]),
        (lambda: Reliance.objects.all().delete(), ["standards on record"]),
        (
            lambda: [model.objects.all().delete() for model in (Reliance, Withdrawal, Certificate)],
            ["issued was removed"],
        ),
        (lambda: StoredFile.objects.update(content=b"other"), ["'scan.pdf', does not match"]),
    ],
)
def test_a_changed_certificate_is_named(builder, session, meddle, told):
    keep_original(session, "scan.pdf", b"scan", by=builder.metrologist)
    withdraw(builder.issue(session), by=builder.manager, reason="x")
    meddle()
    assert [words in line for words, line in zip(told, mismatches(), strict=True)] == [True] * len(told)
