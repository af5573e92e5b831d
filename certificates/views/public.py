"""The page that a certificate's QR code opens. It needs no sign-in, and shows no customer and no result."""

import hashlib

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from certificates.models import listed
from lab.pages.fields import UploadField
from lab.pages.forms import Form, posted


class CopyForm(Form):
    file = UploadField(label=gettext_lazy("Your copy, as PDF or XML"), max_length=1000)


# It changes nothing, and must work in a browser that refuses cookies.
@csrf_exempt
@never_cache
@login_not_required
def verify(request: HttpRequest, token: str) -> HttpResponse:
    certificate = listed().filter(token=token.lower()).first()
    form, matches = CopyForm(**posted(request)), None
    if certificate and form.is_valid():
        digest = hashlib.file_digest(form.cleaned_data["file"].file, "sha256").hexdigest()
        matches = digest in (certificate.pdf_sha256, certificate.xml_sha256)
    context = {"certificate": certificate, "form": form, "matches": matches}
    if certificate:
        context["latest"] = certificate.latest
    response = render(request, "certificates/verify.html", context, status=200 if certificate else 404)
    response["X-Robots-Tag"], response["Referrer-Policy"] = "noindex", "no-referrer"
    return response
