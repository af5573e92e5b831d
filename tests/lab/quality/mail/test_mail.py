import ssl
import subprocess
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult
from django.utils import timezone

from lab.accounts.models import User
from lab.audit.models import Event
from lab.equipment.services import move_due_date
from lab.measurements import lifecycle
from lab.quality import due
from lab.quality.background import run_once
from lab.quality.mail import services
from lab.quality.models import Incident, Mail, MailSettings
from tests.evidence import check_of, checked
from tests.laboratory import add_person, caliper, caliper_session, fill_in, form_data, gauge_block
from tests.servers import free_port
from tests.smtp import smtp_server

SERVER = {
    "host": "127.0.0.1",
    "security": "none",
    "sender": "traza@lab.example",
    "address": "http://lab.example",
}
SECRET = "correct horse battery"


def set_up(builder, port, **fields):
    for person in User.objects.all():
        User.objects.filter(pk=person.pk).update(email=f"{person.username}@lab.example")
    settings = MailSettings(**SERVER | {"port": port, "sends_reminders": False} | fields)
    return services.save_settings(settings, by=builder.manager)


def later():
    """Whatever waits has waited long enough."""
    Mail.objects.update(at=timezone.now() - timedelta(hours=1))
    run_once()


@pytest.fixture
def inbox():
    with smtp_server() as server:
        yield server


def test_a_review_request_goes_once_to_each_manager_in_their_language(builder, inbox):
    add_person(builder.manager, "lucia", "manager")
    User.objects.filter(username="lucia").update(language="es")
    set_up(builder, inbox.port)
    session = caliper_session(builder, caliper(builder, description="Pie de rey\nBcc: x@lab.example"))
    lifecycle.submit(session, by=builder.metrologist)
    run_once()
    later()
    assert [(m["To"], m["Bcc"]) for m in inbox.messages] == [
        ("marta@lab.example", None),
        ("lucia@lab.example", None),
    ]
    assert inbox.messages[0]["Subject"].strip().startswith(f"For review: {session.reference} · Pie de rey")
    assert f"http://lab.example/measurements/{session.pk}/review/" in inbox.messages[0].get_content()

    lifecycle.return_for_rework(session, by=builder.manager, reason="Read it again")
    lifecycle.submit(session, by=builder.manager)
    run_once()
    assert [message["To"] for message in inbox.messages[2:]] == ["lucia@lab.example"]


def test_each_reminder_is_sent_when_due_and_once_more_when_overdue(builder, inbox, monkeypatch):
    set_up(builder, inbox.port, sends_reminders=True)
    User.objects.filter(username="diego").update(language="es")
    check_of(builder, gauge_block(builder, days_ago=360))
    move_due_date(caliper(builder, interval_months=12), builder.days_ago(345), by=builder.manager)
    run_once()
    run_once()
    assert [message["To"] for message in inbox.messages] == ["marta@lab.example", "diego@lab.example"]
    manager, metrologist = (message.get_content() for message in inbox.messages)
    things = (
        "Gauge block GB-1: due on",
        "Against the check block",
        "Digital caliper 007",
        "not been validated",
    )
    assert [thing for thing in things if thing not in manager] == []
    assert (f"{builder.days_ago(90):%d/%m/%Y}" in metrologist, "Digital caliper" in metrologist) == (
        True,
        False,
    )

    monkeypatch.setattr(due, "today", lambda: builder.days_ago(-1))
    run_once()
    assert len(inbox.messages) == 2
    monkeypatch.setattr(due, "today", lambda: builder.days_ago(-10))
    run_once()
    again = inbox.messages[2].get_content()
    assert [thing for thing in ("Gauge block GB-1: overdue", *things) if thing in again] == [
        "Gauge block GB-1: overdue"
    ]


def test_managers_hear_of_a_failed_check_at_once(builder, inbox):
    set_up(builder, inbox.port, sends_reminders=True)
    checked(builder, check_of(builder), 0, "9")
    for _ in range(2):
        run_once(reminders=False)
    assert [(m["To"], m["Subject"]) for m in inbox.messages] == [
        ("marta@lab.example", "Impact review of Gauge block GB-1")
    ]


def test_a_server_that_is_down_blocks_nothing_and_gets_the_message_later(builder, session, as_metrologist):
    port = set_up(builder, free_port()).port
    as_metrologist.post(f"/measurements/{session.pk}/submit/")
    run_once()
    run_once()
    assert list(Mail.objects.values_list("state", "attempts", "error")) == [
        ("waiting", 1, "Connection refused")
    ]
    assert Incident.objects.get(kind="mail").place == f"127.0.0.1:{port}"
    with smtp_server(port) as inbox:
        later()
        later()
    assert (len(inbox.messages), Mail.objects.get().state) == (1, "sent")


@pytest.mark.parametrize(
    ("answer", "state", "arrived"),
    [("451 Try later", "sent", 1), ("550 No such user", "failed", 0), (None, "unconfirmed", 1)],
)
def test_only_what_surely_did_not_go_is_tried_again(
    builder, session, inbox, as_manager, answer, state, arrived
):
    set_up(builder, inbox.port)
    inbox.answers.append(answer)
    lifecycle.submit(session, by=builder.metrologist)
    run_once()
    later()
    assert (Mail.objects.get().state, len(inbox.messages)) == (state, arrived)
    assert ("Send the undelivered again" in as_manager.get("/mail/").text) == (state != "sent")
    as_manager.post("/laboratory/mail/again/")
    run_once()
    assert (Mail.objects.get().state, len(inbox.messages)) == ("sent", arrived + (state != "sent"))


def test_a_request_that_was_overtaken_or_cut_off_is_not_sent(builder, session, inbox):
    set_up(builder, inbox.port)
    inbox.answers.append("451 Try later")
    lifecycle.submit(session, by=builder.metrologist)
    run_once()
    lifecycle.return_for_rework(session, by=builder.manager, reason="Read it again")
    later()
    assert Mail.objects.get().state == "dropped"
    Mail.objects.update(state="sending")
    later()
    assert (Mail.objects.get().state, inbox.messages) == ("unconfirmed", [])


def test_the_password_is_sealed_and_goes_only_over_verified_tls(as_manager, tmp_path, monkeypatch, settings):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext"
    arguments = ["subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *arguments], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)

    def sign_in(server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"lab", SECRET.encode()), handled=False)

    def try_out(**changes):
        data = form_data(as_manager.get("/laboratory/mail/").context["form"], **changes)
        return as_manager.post("/laboratory/mail/", data | {"test": ""}, follow=True).text

    with smtp_server(tls_context=context, authenticator=sign_in, auth_required=True) as inbox:
        typed = SERVER | {"port": inbox.port, "security": "starttls", "username": "lab"}
        assert "you have no e-mail address" in try_out(**typed, secret="wrong")
        User.objects.update(email="marta@lab.example")
        assert "as the CA file" in try_out()
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert "535" in try_out()
        page = try_out(secret=SECRET)
        assert "A test message went to marta@lab.example" in page
        assert "A test message went" in try_out(sends_reminders=False)
        assert "Type the password for this server" in try_out(port=inbox.port + 1)
    assert [message["Subject"] for message in inbox.messages] == ["Test message from Laboratorio Peñalba"] * 2

    stored = MailSettings.objects.get()
    trail = "".join(Event.objects.values_list("text", flat=True))
    assert [SECRET in text for text in (page, stored.password, trail)] == [False] * 3
    assert stored.password not in trail + page
    settings.SECRET_KEY = "that of another installation"
    with pytest.raises(services.Refusal, match="another secret key"):
        services.send_test(stored, by=User.objects.get(username="marta"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"host": "smtp://mail.example"}, "only the server"),
        ({"host": "mail.example:587"}, "only the server"),
        ({"address": "lab.example"}, "a whole address"),
        ({"secret": "x"}, "Give the user name"),
        ({"username": "lab", "secret": "contraseña"}, "only unaccented"),
        ({"host": "mail.example", "username": "lab", "secret": "x"}, "never sent unencrypted"),
    ],
)
def test_settings_that_cannot_work_are_refused(as_manager, changes, cause):
    assert cause in fill_in(as_manager, "/laboratory/mail/", **SERVER | changes).text
    assert not MailSettings.objects.exists()
