"""The pages on which a manager sets how certificates look, are numbered and are signed."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from certificates.issuing import numbering
from certificates.models import CertificateSettings, SigningKey
from certificates.settings import public_address, save_settings
from certificates.signing import keys
from lab.accounts.models import Laboratory
from lab.accounts.permissions import Permission, Request, needs
from lab.documents.files import download
from lab.lists.listing import Column, table_of
from lab.pages.fields import UploadField
from lab.pages.forms import Form, RecordForm, act, form_page, posted
from lab.typesetting.tables import Cell

IMAGES = ("logo", "accreditation_mark")


class SettingsForm(RecordForm[CertificateSettings]):
    new_logo = UploadField(label=gettext_lazy("Logo"), required=False, help_text=gettext_lazy("PNG or JPEG."))
    no_logo = forms.BooleanField(label=gettext_lazy("Remove the logo"), required=False)
    new_accreditation_mark = UploadField(
        label=gettext_lazy("Accreditation mark"),
        required=False,
        help_text=gettext_lazy("Printed only when a point is within the accredited scope."),
    )
    no_accreditation_mark = forms.BooleanField(label=gettext_lazy("Remove the mark"), required=False)
    # The serial shown when the form was opened, so that later approvals are not taken for an edit.
    next_serial = forms.IntegerField(
        label=gettext_lazy("Next count"),
        min_value=1,
        max_value=10**9,
        show_hidden_initial=True,
        required=False,
    )
    reason = forms.CharField(label=gettext_lazy("Why numbers are skipped"), required=False, max_length=500)

    sometimes_needed = ("reason",)
    sections = [
        (gettext_lazy("Numbers"), "pattern next_serial yearly_reset reason"),
        (gettext_lazy("Letterhead"), "new_logo new_accreditation_mark no_logo no_accreditation_mark"),
        (gettext_lazy("Content"), "language paper wording_en wording_es budget_annex validation_annex"),
        (gettext_lazy("Verification"), "public_address prints_link"),
    ]

    class Meta:
        model = CertificateSettings
        fields = [
            *("pattern", "yearly_reset", "language", "paper", "wording_en", "wording_es"),
            *("budget_annex", "validation_annex", "public_address", "prints_link"),
        ]
        help_texts = {
            "pattern": gettext_lazy(
                "{YYYY} or {YY} is the year, {MM} the month, and {NNNN} the count in four digits."
            ),
            "language": gettext_lazy("A customer's record can ask for another."),
            "wording_en": gettext_lazy(
                "Printed on the first page, such as the text your accreditation body asks for."
            ),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        number = numbering.next_number(self.instance, Laboratory.current().today())
        self.initial["next_serial"] = number.serial
        self.fields["next_serial"].help_text = _("The next certificate will be %(number)s.") % {
            "number": number.text
        }
        if number.sequence == number.serial == 1:
            del self.fields["reason"]
        for name in IMAGES:
            if getattr(self.instance, f"{name}_id") is None:
                del self.fields[f"no_{name}"]
            else:
                self.fields[f"new_{name}"].help_text = _("There is one. Choose a file to replace it.")
        address = public_address(self.instance)
        self.fields["public_address"].help_text = (
            _("Certificates now link to %(address)s.") % {"address": address}
            if address
            else _("Certificates now carry no link. Give an address that will work for as long as they do.")
        )


@needs(Permission.MANAGE)
def settings(request: Request) -> HttpResponse:
    def save(form: SettingsForm) -> CertificateSettings:
        data, record = form.cleaned_data, form.edited()
        for name in IMAGES:
            if data.get(f"no_{name}"):
                setattr(record, name, None)
        return save_settings(
            record,
            by=request.user,
            next_serial=data["next_serial"] if "next_serial" in form.changed_data else None,
            reason=data.get("reason", ""),
            images={name: data[f"new_{name}"].read() for name in IMAGES if data[f"new_{name}"]},
        )

    form = SettingsForm(instance=CertificateSettings.current(), **posted(request))
    return form_page(
        request, form, save, title=_("Certificate settings"), template="certificates/settings.html"
    )


class KeyForm(Form):
    file = UploadField(label=gettext_lazy("PKCS#12 file (.p12 or .pfx)"), megabytes=1)
    password = forms.CharField(
        label=gettext_lazy("The file's password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )

    sections = [(gettext_lazy("Sign with the laboratory's own key"), "file password")]


@sensitive_post_parameters()
@needs(Permission.MANAGE)
def signing_keys(request: Request) -> HttpResponse:
    in_use = SigningKey.objects.first()
    columns: list[Column[SigningKey]] = [
        Column(
            _("Key"), lambda key: Cell(key.name, reverse("signing_key", args=[key.pk]), note=key.fingerprint)
        ),
        Column(_("Issued by"), lambda key: _("Self-signed") if key.self_signed else key.issuer),
        Column(_("Added"), lambda key: key.added_on),
        Column(_("Valid until"), lambda key: timezone.localdate(key.valid_until)),
        Column(
            _("Status"),
            lambda key: (
                Cell(_("In use"), tone="good") if key == in_use else Cell(_("Replaced"), tone="plain")
            ),
        ),
    ]

    def save(form: KeyForm) -> str:
        keys.add_key(form.cleaned_data["file"].read(), form.cleaned_data["password"], by=request.user)
        return "signing_keys"  # the key's own address is a download, which would leave the form on show

    return form_page(
        request,
        KeyForm(**posted(request)),
        save,
        title=_("Signing keys"),
        button=_("Use this key"),
        done=_("This key signs from now on. Certificates already issued keep their signatures."),
        back="certificate_settings",
        template="certificates/keys.html",
        table=table_of(SigningKey.objects.all(), columns),
        fault=keys.fault_of(in_use) if in_use else "",
    )


@require_POST
@needs(Permission.MANAGE)
def generate_key(request: Request) -> HttpResponse:
    return act(
        request,
        lambda: keys.generate_key(by=request.user),
        done=_("This key signs from now on. Certificates already issued keep their signatures."),
        back="signing_keys",
    )


def public_key(request: Request, pk: int) -> HttpResponse:
    key = get_object_or_404(SigningKey, pk=pk)
    return download(f"{key.name}.crt", key.public_pem, "application/x-pem-file")
