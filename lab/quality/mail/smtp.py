"""Talking to the laboratory's SMTP server, and keeping its password."""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.utils import make_msgid

from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.utils.translation import gettext as _

from lab.accounts.credentials.encryption import MAIL_PASSWORD
from lab.control_characters import without_controls
from lab.quality.models import MailSettings
from lab.refusal import Refusal

TIMEOUT = 15
# smtplib's and ssl's errors are OSErrors. A name or address that cannot be encoded is a ValueError.
FAULTS = (OSError, ValueError, Refusal)


def sealed(password: str) -> str:
    return MAIL_PASSWORD.seal(password) if password else ""


def _password(settings: MailSettings) -> str:
    password = MAIL_PASSWORD.open(settings.password) if settings.password else ""
    if password is None:
        raise Refusal(
            _("The password was stored under another secret key. Type it again in the e-mail settings.")
        )
    return password


@contextmanager
def connected(settings: MailSettings) -> Iterator[EmailBackend]:
    server = EmailBackend(
        host=settings.host,
        port=settings.port,
        username=settings.username,
        password=_password(settings),
        use_tls=settings.security == MailSettings.Security.STARTTLS,
        use_ssl=settings.security == MailSettings.Security.TLS,
        timeout=TIMEOUT,
    )
    if settings.authority:
        server.ssl_context.load_verify_locations(cadata=bytes(settings.authority.content).decode())
        # The file may hold an intermediate authority, or the server's own certificate.
        server.ssl_context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    try:
        server.open()
        yield server
    finally:
        with suppress(OSError):  # the messages are sent even if QUIT fails
            server.close()


def send(server: EmailBackend, settings: MailSettings, to: str, subject: str, body: str) -> None:
    headers = {
        "Message-ID": make_msgid(domain=settings.sender.rpartition("@")[2].encode("idna").decode()),
        "Auto-Submitted": "auto-generated",
    }
    # A subject holds users' text, in which a line break would start another header.
    subject = " ".join(without_controls(subject).split())[:200]
    body = without_controls(body, lines=True)
    server.send_messages([EmailMessage(subject, body, f"Traza <{settings.sender}>", [to], headers=headers)])


def answer(error: Exception) -> tuple[int, str]:
    """The server's code, or 0 if it gave none, and what went wrong in its own words."""
    words: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error
    else:
        code, words = 0, getattr(error, "strerror", None) or str(error) or type(error).__name__
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    printable = " ".join("".join(c if c.isprintable() else " " for c in text).split())[:300]
    return code, f"{code} {printable}" if code > 0 else printable
