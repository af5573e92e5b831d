"""Downloading a period's certificates with all that they rest on."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django import forms
from django.db import transaction
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from certificates.export.dossier import issued_between, members
from lab.accounts.models import Laboratory
from lab.accounts.permissions import Request
from lab.audit import trail
from lab.documents.archives import zipped
from lab.documents.files import streamed
from lab.pages.forms import Form


class PeriodForm(Form):
    since = forms.DateField(label=gettext_lazy("Issued from"))
    until = forms.DateField(label=gettext_lazy("To"))

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.errors:
            data["until"] = min(data["until"], timezone.localdate())
            data["since"] = max(data["since"], data["since"].replace(1970, 1, 1))
            if not issued_between(data["since"], data["until"]).exists():
                raise forms.ValidationError(_("No certificate was issued in this period."))
        return data


def dossier(request: Request) -> HttpResponseBase:
    today = timezone.localdate()
    year = {"since": today - timedelta(days=365), "until": today}
    form = PeriodForm(request.GET if "since" in request.GET else None, initial=year)
    if not form.is_valid():
        return render(request, "certificates/dossier.html", {"form": form})
    since, until = form.cleaned_data["since"], form.cleaned_data["until"]
    with transaction.atomic():
        period = f"{since} – {until}"
        trail.record(Laboratory.current(), gettext_noop("period downloaded"), by=request.user, reason=period)
    content: Iterator[bytes] = zipped(members(since, until))
    return streamed(f"{_('Certificates')} {since} {until}.zip", content, "application/zip")
