"""The list of messages, and the page of mail settings."""

from django.conf import settings as installation
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.accounts.models import User
from lab.accounts.permissions import Permission, Request, action_if_allowed, may, needs
from lab.lists.listing import Column, list_page, one_of
from lab.pages.forms import act, form_page, posted
from lab.quality.mail import services
from lab.quality.mail.advice import advice_on, port_warning
from lab.quality.mail.forms import MailForm
from lab.quality.models import Mail, MailSettings
from lab.refusal import Refusal
from lab.typesetting.tables import Action, Cell

TONES: dict[str, str] = {Mail.State.SENT: "good", Mail.State.FAILED: "bad", Mail.State.UNCONFIRMED: "warn"}


def _status(mail: Mail) -> Cell:
    # A server that went silent in mid-message was reached, so the settings are not at fault.
    why = mail.error if mail.state == Mail.State.UNCONFIRMED else advice_on(mail.error)
    return Cell(mail.get_state_display(), tone=TONES.get(mail.state, "plain"), note=why)


def outbox(request: Request) -> HttpResponseBase:
    columns: list[Column[Mail]] = [
        Column(_("When"), lambda m: date_format(timezone.localtime(m.written_at), "DATETIME_FORMAT"), "pk"),
        Column(_("Recipient"), lambda m: m.recipient, "recipient__name"),
        Column(_("Message"), lambda m: Cell(m.subject, note=m.body.rpartition("\n\n-- ")[0]), "subject"),
        Column(_("Status"), _status, "state"),
    ]
    in_use, stored = MailSettings.in_use(), MailSettings.objects.first()
    if in_use:
        introduction = _("Review requests and reminders go through %(server)s.") % {"server": in_use.host}
    else:
        introduction = _("E-mail is off. Everything works without it.")
    actions = action_if_allowed(request, Permission.MANAGE, _("E-mail settings"), reverse("mail_settings"))
    if stored:
        actions.append(Action(_("History"), f"{reverse('trail')}?record=quality.mailsettings:{stored.pk}"))
    undelivered = Mail.objects.filter(state__in=services.NOT_DELIVERED).exists()
    return list_page(
        request,
        Mail.objects.select_related("recipient"),
        columns,
        title=_("E-mail"),
        introduction=introduction,
        empty=_("Nothing has been sent yet. A manager enters the SMTP server under E-mail settings."),
        filters=[one_of("state", _("Status"), _("Any status"), Mail.State.choices)],
        actions=actions,
        template="quality/undelivered.html" if undelivered else "pages/list.html",
    )


@needs(Permission.MANAGE)
def settings(request: Request) -> HttpResponse:
    here = installation.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    record = MailSettings.objects.first() or MailSettings(
        address=here, language=translation.get_language() or "en"
    )

    def save(form: MailForm) -> str:
        typed = form.cleaned_data
        saved = services.save_settings(
            form.edited(), password=typed["secret"], ca_file=typed["ca_file"], by=request.user
        )
        if "test" not in request.POST:
            if caution := port_warning(saved):
                messages.warning(request, caution)
            return reverse("mail")
        try:
            services.send_test(saved, by=request.user)
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            messages.success(
                request, _("A test message went to %(address)s.") % {"address": request.user.email}
            )
        return request.path

    unreachable = [str(person) for person in User.objects.filter(email="") if may(person, Permission.MEASURE)]
    return form_page(
        request,
        MailForm(instance=record, **posted(request)),
        save,
        title=_("E-mail settings"),
        introduction=_("These people have no e-mail address, and will get nothing: %(names)s.")
        % {"names": ", ".join(unreachable)}
        if unreachable
        else "",
        back="mail",
        template="quality/mail_settings.html",
    )


@needs(Permission.MANAGE)
@require_POST
def again(request: Request) -> HttpResponse:
    return act(
        request,
        lambda: services.send_again(by=request.user),
        done=_("They are waiting to be sent."),
        back="mail",
    )
