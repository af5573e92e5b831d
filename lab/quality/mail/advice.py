"""What to change when mail does not go. Failures are stored in the library's words, and read from those."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.quality.models import MailSettings

# The first pattern that is found counts.
_ADVICE = {
    r"^53[45] ": gettext_lazy("The server refused the user name or the password. Type them again."),
    r"^5\d\d .*(?:STARTTLS|encryption required)": gettext_lazy(
        "The server takes mail only with encryption. Choose STARTTLS."
    ),
    r"^530 ": gettext_lazy("The server takes mail only from its users. Give a user name and a password."),
    r"^\d{3} ": "",  # any other answer of the server speaks for itself
    "WRONG_VERSION_NUMBER|UNKNOWN_PROTOCOL|record layer failure|packet length too long": gettext_lazy(
        "This port does not begin with TLS. Choose STARTTLS, or keep TLS and use port 465."
    ),
    "Connection unexpectedly closed": gettext_lazy(
        "The server sent no greeting, as happens on a port that begins with TLS, such as 465. "
        "Choose TLS, or use port 587 with STARTTLS."
    ),
    "STARTTLS extension not supported": gettext_lazy(
        "The server offers no STARTTLS on this port. Try port 587, or port 465 with TLS."
    ),
    "AUTH extension not supported|No suitable authentication": gettext_lazy(
        "The server takes no password on this connection. Try port 587 with STARTTLS, "
        "or leave the user name empty."
    ),
    "(?:Hostname|IP address) mismatch": gettext_lazy(
        "The server's certificate is for another name. Give the SMTP server the name that is on it."
    ),
    "certificate has expired|certificate is not yet valid": gettext_lazy(
        "The server's certificate has expired or is not valid yet. Have it renewed, "
        "or check this computer's clock."
    ),
    "CERTIFICATE_VERIFY_FAILED": gettext_lazy(
        "No authority that Traza trusts vouches for the server's certificate. If your organisation "
        "issued it, upload the authority's certificate as the CA file under E-mail settings."
    ),
    r"\[SSL|_ssl\.c": gettext_lazy(
        "The server and Traza could not agree on encryption. Check the port, and that it offers TLS 1.2 "
        "or later."
    ),
    "service not known|servname|name resolution|No address associated|getaddrinfo": gettext_lazy(
        "No server of this name was found. Check its spelling."
    ),
    "refused|timed out|unreachable|No route": gettext_lazy(
        "Nothing answers there. Check the server's name and port, and that no firewall is in the way."
    ),
}


def advice_on(failure: str) -> str:
    """The cause and cure of a failure, with the server's answer. An unknown one is returned as it is."""
    advice = next((str(text) for sign, text in _ADVICE.items() if re.search(sign, failure, re.I)), "")
    if advice and failure[:3].isdigit():
        return f"{advice} ({failure})"
    return advice or failure


def port_warning(settings: MailSettings) -> str:
    """A warning if the port is unusual for the kind of encryption. It is allowed all the same."""
    begins_with_tls = settings.security == MailSettings.Security.TLS
    if settings.port == 465 and not begins_with_tls:
        return _("Port 465 nearly always takes TLS. Choose that, or use port 587 with STARTTLS.")
    if settings.port in (25, 587) and begins_with_tls:
        return _("Ports 25 and 587 nearly always take STARTTLS. Choose that, or use port 465 with TLS.")
    return ""
