"""The form for the SMTP server's settings."""

from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from lab.pages.fields import UploadField
from lab.pages.forms import RecordForm
from lab.quality.models import MailSettings

_PLAIN = RegexValidator(r"^[ -~]*\Z", _("SMTP takes only unaccented letters, digits and signs here."))


class MailForm(RecordForm[MailSettings]):
    host = forms.RegexField(
        r"^(?:[A-Za-z0-9_][A-Za-z0-9._-]*|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)\Z",
        label=_("SMTP server"),
        max_length=253,
        strip=True,
        error_messages={"invalid": _("Give only the server's name, such as smtp.example.org.")},
    )
    username = forms.CharField(
        label=_("User name"),
        max_length=254,
        required=False,
        validators=[_PLAIN],
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "off"}),
    )
    secret = forms.CharField(
        label=_("Password"),
        max_length=500,
        required=False,
        strip=False,
        validators=[_PLAIN],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    ca_file = UploadField(
        label=_("CA file"),
        required=False,
        megabytes=1,
        help_text=_("Only if your organisation issued the server's certificate: that of its authority."),
    )
    no_ca_file = forms.BooleanField(label=_("Remove the CA file"), required=False)
    address = forms.RegexField(
        r"^https?://[^\s/?#]+/?\Z",
        label=_("Address of Traza, for links"),
        max_length=200,
        strip=True,
        help_text=_("As your colleagues type it in their browsers."),
        error_messages={"invalid": _("Give a whole address, such as https://traza.example.org.")},
    )

    sometimes_needed = ("secret",)
    sections = (
        (_("Server"), "host port security sender username secret ca_file no_ca_file"),
        (_("Messages"), "address language sends_reviews sends_reminders"),
    )

    class Meta:
        model = MailSettings
        fields = [
            *("host", "port", "security", "username", "sender"),
            *("address", "language", "sends_reviews", "sends_reminders"),
        ]
        help_texts = {
            "sends_reviews": _("To each manager who may approve the measurement."),
            "sends_reminders": _("Of what is coming due, once a day at most, and of impact reviews at once."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.password:
            self.fields["secret"].help_text = _("One is stored. Leave this empty to keep it.")
        if authority := self.instance.authority:
            self.fields["ca_file"].help_text = _("%(name)s is stored. Leave this empty to keep it.") % {
                "name": authority.name
            }
        else:
            del self.fields["no_ca_file"]

    def edited(self) -> MailSettings:
        if self.cleaned_data.get("no_ca_file"):
            self.instance.authority = None
        return super().edited()

    def clean_address(self) -> str:
        return str(self.cleaned_data["address"]).rstrip("/")
