"""What every request passes before it reaches an operation."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.signals import got_request_exception
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone, translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from lab.accounts.credentials import tokens
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, View, may
from lab.refusal import Refusal
from traza.api.idempotency import once
from traza.api.problems import Declined, forbidden
from traza.serving.database_faults import diagnose
from traza.serving.http_guards import body_size

logger = logging.getLogger(__name__)

MOST_BYTES = 2**20


@contextmanager
def as_token_owner(request: HttpRequest) -> Iterator[User]:
    """A browser's sign-in counts for nothing here, which is why no request needs a CSRF token."""
    scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise Declined(401, "unauthorised", _("Send a token in the header “Authorization: Bearer traza_…”."))
    laboratory = Laboratory.current()
    try:
        request.user = person = tokens.owner_of(secret.strip(), laboratory.today())
    except Refusal as refusal:
        raise Declined(401, "unauthorised", str(refusal)) from refusal
    language = person.language or translation.get_language()
    with timezone.override(laboratory.time_zone), translation.override(language):
        yield person


def _failed(request: HttpRequest, error: Exception) -> Declined:
    logger.error("%s %r failed", request.method, request.path, exc_info=error)
    if fault := diagnose(error):
        return Declined(503, "unavailable", f"{fault.cause} {fault.cure}")
    got_request_exception.send(sender=None, request=request)  # as Django does for a page
    why = _("Something went wrong; the cause is in the server's log. It is safe to send this again.")
    return Declined(500, "fault", why)


def gated(view: View, methods: Collection[str] = (), *, changes_nothing: bool = False) -> View:
    """With no `methods`, the view takes any."""

    def admit(request: HttpRequest, person: User, arguments: dict[str, Any]) -> HttpResponseBase:
        def run() -> HttpResponse:
            response = view(request, **arguments)
            assert isinstance(response, HttpResponse)
            return response

        if methods and request.method not in methods:
            allowed = ", ".join(methods)
            why = _("This address takes only: %(methods)s.") % {"methods": allowed}
            refusal = Declined(405, "method_not_allowed", why).response()
            refusal["Allow"] = allowed
            return refusal
        if body_size(request) > MOST_BYTES:
            raise Declined(413, "too_large", _("A request may be up to 1 MB. Send it in several parts."))
        if changes_nothing or request.method == "GET":
            return run()
        # The services ask too, but only once the body has been found in order.
        if not may(person, Permission.MEASURE):
            raise forbidden()
        return once(request, person, run)

    @csrf_exempt
    @login_not_required
    def gate(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        try:
            with as_token_owner(request) as person:
                response = admit(request, person, arguments)
        except Declined as declined:
            response = declined.response()
        except Exception as error:
            response = _failed(request, error).response()
        add_never_cache_headers(response)
        return response

    return gate
