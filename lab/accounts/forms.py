"""The forms for signing in, passwords, tokens, people and the laboratory's settings."""

from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.password_validation import validate_password
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.accounts.credentials import resubmission
from lab.accounts.credentials.lockout import LockedOut
from lab.accounts.models import Laboratory, Role, User
from lab.accounts.permissions import Request
from lab.pages.fields import refusals_at
from lab.pages.forms import Form, RecordForm, RevisionField


def time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Time zone"),
        choices=lambda: [
            (zone, zone.replace("_", " ")) for zone in sorted(available_timezones() - {"localtime"})
        ],
        initial="UTC",
        help_text=_("Decides which day a measurement and a due date fall on."),
    )


def password_field() -> forms.CharField:
    return forms.CharField(
        label=_("Password"),
        strip=False,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_("At least 10 characters."),
    )


class SignInForm(Form, AuthenticationForm):
    error_messages = {
        "invalid_login": _("That user name and password do not match an account that may sign in."),
    }

    def clean(self) -> dict[str, Any]:
        with refusals_at(self, None):
            super().clean()
        return self.cleaned_data


def code_field(help_text: Any = "") -> forms.CharField:
    hints = {"autocomplete": "one-time-code", "autocapitalize": "off", "spellcheck": "false"}
    return forms.CharField(label=_("Code"), max_length=40, widget=forms.TextInput(hints), help_text=help_text)


class CodeForm(Form):
    code = code_field(_("The six digits in your authenticator app, or one of your recovery codes."))

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["code"].widget.attrs["autofocus"] = True


class NewPasswordForm(Form):
    password = password_field()
    password_again = forms.CharField(
        label=_("Password again"), strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean_password_again(self) -> None:
        if self.cleaned_data.get("password") not in (None, self.cleaned_data["password_again"]):
            raise forms.ValidationError(_("The two passwords differ."))


class OwnPasswordField(forms.CharField):
    """Asks for the password again, so that a tablet left signed in is not enough."""

    def __init__(self, request: Request, label: str, **options: Any) -> None:
        widget = forms.PasswordInput({"autocomplete": "current-password"})
        super().__init__(label=label, strip=False, widget=widget, **options)
        self.request = request

    def validate(self, value: Any) -> None:
        super().validate(value)
        if not value:
            return
        try:
            person = authenticate(self.request, username=self.request.user.username, password=value)
        except LockedOut as locked:
            raise forms.ValidationError(str(locked)) from locked
        if person != self.request.user:
            raise forms.ValidationError(_("That is not your password."))


class PasswordForm(Form):
    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(**options)
        self.fields["password"] = OwnPasswordField(request, gettext("Your password"))


class ConfirmationForm(Form):
    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(**options)
        self.fields["present_password"] = OwnPasswordField(request, gettext("Your present password"))


class OwnPasswordForm(ConfirmationForm, NewPasswordForm):
    sections = [("", "present_password"), (_("New password"), "password password_again")]


class TwoStepForm(ConfirmationForm):
    code = code_field(_("The six digits that the app now shows."))


class NewSecretForm(ConfirmationForm):
    """A form that makes a secret. `seen` lets a resent form be recognised (see resubmission.py)."""

    seen = RevisionField()

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.initial["seen"] = resubmission.last_event(request.user)


class LinkForm(Form):
    seen = RevisionField()

    def __init__(self, request: Request, person: User, **options: Any) -> None:
        super().__init__(**options)
        self.initial["seen"] = resubmission.last_event(person)
        if person.role == Role.MANAGER:
            self.fields["present_password"] = OwnPasswordField(request, gettext("Your own password"))


class TokenForm(NewSecretForm):
    name = forms.CharField(
        label=_("Name"), max_length=100, help_text=_("Where it will be used, such as “Balance room PC”.")
    )
    last_day = forms.DateField(
        label=_("Last day"), required=False, help_text=_("Without one, it works until it is revoked.")
    )


class NewUsername(Form):
    def clean_username(self) -> str:
        return User.normalize_username(str(self.cleaned_data["username"])).lower()


class SetupForm(NewUsername, NewPasswordForm):
    laboratory = forms.CharField(label=_("Laboratory name"), max_length=200)
    time_zone = time_zone_field()
    address = forms.CharField(label=_("Address"), widget=forms.Textarea, max_length=500)
    name = forms.CharField(label=_("Full name"), max_length=150)
    username = forms.CharField(label=_("User name"), max_length=150)

    sections = [
        (_("The laboratory"), "laboratory time_zone address"),
        (_("You, its first manager"), "name username password password_again"),
    ]


class LaboratoryForm(RecordForm[Laboratory]):
    time_zone = time_zone_field()

    sections = [
        (_("As printed on certificates"), "name contact address"),
        (_("Accreditation"), "accreditation_body accreditation_number"),
        (_("Way of working"), "time_zone idle_minutes allows_self_approval"),
    ]

    class Meta:
        model = Laboratory
        fields = [
            *("name", "contact", "address", "accreditation_body", "accreditation_number"),
            *("time_zone", "idle_minutes", "allows_self_approval"),
        ]
        help_texts = {
            "accreditation_number": _("Leave empty if the laboratory is not accredited."),
            "idle_minutes": _("From 5 to 720. Typing counts as activity."),
            "allows_self_approval": _("For a one-person laboratory. The record then says so."),
        }

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("accreditation_number") and not data.get("accreditation_body"):
            self.add_error("accreditation_body", _("Name the body that gave this accreditation number."))
        return data


class PersonForm(NewUsername, RecordForm[User]):
    new_password = password_field()

    sometimes_needed = ("present_password",)
    sections = [
        (_("Person"), "name job_title email"),
        (_("Access"), "username new_password role access_ends_on is_active present_password"),
    ]

    class Meta:
        model = User
        fields = ["name", "job_title", "email", "username", "role", "access_ends_on", "is_active"]
        help_texts = {
            "job_title": _("Printed under the name on certificates."),
            "access_ends_on": _("For a visiting auditor, for example."),
        }

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(**options)
        self.fields["present_password"] = OwnPasswordField(
            request,
            gettext("Your own password"),
            required=False,
            help_text=gettext("Needed to give or change a manager's access."),
        )
        self.fields["new_password"].required = False
        self.fields["new_password"].help_text = _(
            "Leave empty to invite them with a link, to choose their own."
        )
        if self.instance.pk:
            # The trail names people by user name.
            self.fields["username"].disabled = True
            self.fields["new_password"].help_text = _("Leave empty to keep the present one.")

    def clean(self) -> dict[str, Any]:
        """Otherwise a sign-in left open would get round every page that asks for the password again."""
        data = super().clean()
        grants = {"role", "new_password", "is_active", "access_ends_on"} & set(self.changed_data)
        if grants and data.get("role") == Role.MANAGER and data.get("present_password") == "":
            self.add_error("present_password", self.fields["present_password"].help_text)
        return data
