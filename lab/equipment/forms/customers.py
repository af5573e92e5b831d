"""A customer, and the terms agreed with them."""

from datetime import date
from typing import Any, TypeVar

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from lab.accounts.models import Laboratory
from lab.audit.models import Record
from lab.equipment.models import Agreement, Customer
from lab.pages.fields import NumberField
from lab.pages.forms import RecordForm

R = TypeVar("R", bound=Record)
AGREEMENT = (_("Agreed with the customer"), " ".join((*Agreement.TERMS, "agreed_that_day")))


class TermsForm(RecordForm[R]):
    """Edits a record that holds agreed terms. New terms do not keep the date of the old ones unasked."""

    guard = NumberField(label=_("Guard band, as a multiple of U"), positive=True, initial="1")
    agreed_that_day = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.before = Customer(**{name: getattr(self.instance, name) for name in Agreement.TERMS})

    def clean(self) -> dict[str, Any]:
        typed = super().clean()
        day, today = typed.get("agreed_on"), Laboratory.current().today()
        terms = [typed.get(name) for name in ("decision_rule", "guard", "due_date_agreed")]
        if not day or None in terms:
            return typed
        if day != self.before.agreed_on:
            if day > today:
                self.add_error("agreed_on", _("This date is in the future."))
        elif day < today and self.before.needs_new_consent(*terms):  # type: ignore[arg-type]
            self._ask_about(day)
        return typed

    def _ask_about(self, day: date) -> None:
        box = self.fields["agreed_that_day"]
        box.widget = forms.CheckboxInput()
        box.label = _("The new terms were agreed on %(day)s too") % {"day": date_format(day)}
        self["agreed_that_day"].label = box.label
        if not self.cleaned_data["agreed_that_day"]:
            why = _("This is the date of the old terms. When were the new ones agreed?")
            self.add_error("agreed_on", why)


class CustomerForm(TermsForm[Customer]):
    sections = [
        (_("Customer"), "name contact address email telephone retired"),
        (_("Their certificates"), "language decimal_mark"),
        AGREEMENT,
    ]

    class Meta:
        model = Customer
        fields = [
            "name",
            "contact",
            "address",
            "email",
            "telephone",
            "retired",
            "language",
            "decimal_mark",
            *Agreement.TERMS,
        ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["retired"]
