"""A customer, and the terms agreed with them."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from lab.equipment.models import Agreement, Customer
from lab.pages.fields import NumberField
from lab.pages.forms import RecordForm

AGREEMENT = (_("Agreed with the customer"), " ".join(Agreement.TERMS))


def guard_field() -> NumberField:
    return NumberField(label=_("Guard band, as a multiple of U"), positive=True, initial="1")


class CustomerForm(RecordForm[Customer]):
    guard = guard_field()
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
