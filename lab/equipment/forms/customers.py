"""A customer, and the terms agreed with them."""

from typing import Any, TypeVar, cast

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record
from lab.equipment.models import Agreement, Customer
from lab.equipment.validation import CUSTOMER_FIELDS, keeps_old_date, validate_customer
from lab.pages.fields import NUMBER_INPUT
from lab.pages.forms import RecordForm

R = TypeVar("R", bound=Record)
AGREEMENT = (_("Agreed with the customer"), " ".join((*Agreement.TERMS, "agreed_that_day")))


class TermsForm(RecordForm[R]):
    """Edits a record that holds agreed terms. New terms do not keep the date of the old ones unasked."""

    agreed_that_day = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.before = Customer(**{name: getattr(self.instance, name) for name in Agreement.TERMS})
        self.fields["guard"].widget.attrs |= NUMBER_INPUT

    def full_clean(self) -> None:
        super().full_clean()
        is_read = self.is_bound and self.errors.keys().isdisjoint(("decision_rule", "guard", "agreed_on"))
        if is_read and keeps_old_date(cast(Agreement, self.instance), self.before):
            box = self["agreed_that_day"]
            box.field.widget = forms.CheckboxInput()
            day = date_format(self.cleaned_data["agreed_on"])
            box.label = _("The new terms were agreed on %(day)s too") % {"day": day}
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
        fields = [*CUSTOMER_FIELDS, "retired", *Agreement.TERMS]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["retired"]

    def validate(self) -> None:
        validate_customer(self.instance, self.errors)
