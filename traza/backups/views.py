"""The manager's pages: downloading a backup, and confirming the last number after a restore."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from certificates.issuing import restore_lock
from certificates.models import CertificateSettings, listed
from lab.accounts.forms import PasswordForm
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, Request, needs
from lab.audit.models import Event
from lab.documents.files import streamed
from lab.lists.listing import Column, Panel, table_of
from lab.pages.forms import Form, form_page, posted
from lab.refusal import Refusal
from traza.backups import history
from traza.backups.writing import Backup

SHOWN = 15


@never_cache
@sensitive_post_parameters("password")
@needs(Permission.MANAGE)
def backups(request: Request) -> HttpResponseBase:
    form = PasswordForm(request, **posted(request))
    if form.is_valid():
        try:
            return _download(request)
        except Refusal as refusal:
            form.add_error("password", str(refusal))
    columns: list[Column[Event]] = [
        Column(_("When"), lambda event: date_format(timezone.localtime(event.at), "DATETIME_FORMAT")),
        Column(_("What"), lambda event: event.action_label),
        Column(_("Who"), lambda event: event.content["actor_name"]),
        Column(_("File"), lambda event: history.value_in(event, history.FILE)),
        Column(
            _("Size"), lambda event: (size := history.value_in(event, history.BYTES)) and filesizeformat(size)
        ),
    ]
    context = {
        "title": _("Backups"),
        "form": form,
        "held": history.restore_lock_notice(),
        "age": history.age_notice(),
        "panels": [Panel(_("Latest backups and restores"), table_of(history.events()[:SHOWN], columns))],
    }
    return render(request, "backups/backups.html", context)


def _download(request: Request) -> HttpResponseBase:
    backup = Backup()
    history.note_download(backup, by=request.user)
    response = streamed(backup.name, _sent(backup, request.user), "application/octet-stream")
    response["X-Accel-Buffering"] = "no"  # or nginx takes it whole, and a broken download counts as a backup
    return response


def _sent(backup: Backup, to: User) -> Iterator[bytes]:
    with closing(backup.pieces()) as pieces:
        yield from pieces
    history.note_backup(backup, backup.name, by=to)


class LastNumberForm(Form):
    last_number = forms.CharField(
        label=gettext_lazy("Last certificate number that went out"),
        help_text=gettext_lazy(
            "As it is printed. If in doubt, give a higher one: a gap does less harm than a repeat."
        ),
        max_length=60,
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    none = forms.BooleanField(label=gettext_lazy("No certificate has ever gone out"), required=False)

    def __init__(self, *, any_issued: bool, **options: Any) -> None:
        super().__init__(**options)
        if any_issued:
            del self.fields["none"]
        elif self["none"].data:
            self.fields["last_number"].required = False


@needs(Permission.MANAGE)
def last_number(request: Request) -> HttpResponse:
    since, newest = CertificateSettings.current().held_since, listed().first()
    if since is None:
        return redirect("backups")

    def confirm(form: LastNumberForm) -> str:
        following = restore_lock.confirm(form.cleaned_data["last_number"], by=request.user)
        messages.success(request, _("The next certificate will be %(number)s.") % {"number": following.text})
        return "home"

    return form_page(
        request,
        LastNumberForm(any_issued=newest is not None, **posted(request)),
        confirm,
        title=_("Confirm the last number"),
        subtitle=Laboratory.current(),
        button=_("Confirm and resume issuing"),
        done=_("Certificates can be issued again."),
        back="backups",
        template="backups/last_number.html",
        since=since,
        newest=newest,
    )
