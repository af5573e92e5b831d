"""Middleware that limits the size of requests, and sets the content security policy of answers."""

from django.contrib.auth.views import redirect_to_login
from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.template.defaultfilters import filesizeformat
from django.utils.deprecation import MiddlewareMixin

from certificates.models import Certificate
from lab.accounts.permissions import View

POLICY = "Content-Security-Policy"
_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
PAGE_POLICY = (
    f"{_NOTHING}; script-src 'self'; style-src 'self'; font-src 'self'; connect-src 'self'; "
    "form-action 'self'; img-src 'self'"
)
_OTHER_POLICIES = {
    # A chart is an image that carries its own styles. Opened by itself, it still runs nothing.
    "image/svg+xml": f"{_NOTHING}; img-src 'self'; style-src 'unsafe-inline'",
    # A browser's PDF viewer is an embedded object with styles of its own.
    "application/pdf": "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
}

STRANGERS_BYTES = 64 * 2**10
# A form has two files at most, of 20 MB each.
SIGNED_IN_BYTES = 45 * 2**20
# A copy to verify may be this much larger than the certificate, and still be told that it differs.
COPY_MARGIN_BYTES = 5 * 2**20


class ContentPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        response.setdefault(POLICY, _OTHER_POLICIES.get(response.get("Content-Type", ""), PAGE_POLICY))
        return response


def body_size(request: HttpRequest) -> int:
    """The size that the request announces. Django reads no more than that."""
    announced = request.META.get("CONTENT_LENGTH") or ""
    return int(announced) if str(announced).isdecimal() else 0


class BodyLimit(MiddlewareMixin):
    """Refuses a body by its announced size. It stands before the CSRF check, which would parse it."""

    def process_view(
        self, request: HttpRequest, view: View, args: object, arguments: dict[str, str]
    ) -> HttpResponse | None:
        size, route = body_size(request), request.resolver_match
        # The API knows its callers by their tokens, and has a limit of its own.
        if size <= STRANGERS_BYTES or route is None or route.namespace == "api":
            return None
        if request.user.is_authenticated:
            limit = SIGNED_IN_BYTES
        elif getattr(view, "login_required", True):
            return redirect_to_login(request.get_full_path())
        elif route.url_name == "verify":
            issued = Certificate.objects.filter(token=arguments["token"].lower())
            length = issued.values_list(Length("pdf"), flat=True).first()
            limit = length + COPY_MARGIN_BYTES if length else STRANGERS_BYTES
        else:
            limit = STRANGERS_BYTES
        if size <= limit:
            return None
        sizes = {"size": filesizeformat(size), "limit": filesizeformat(limit)}
        return render(request, "413.html", sizes, status=413)
