from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.equipment.models import Study
from lab.pages.fields import NameField, NumberField, UnitField, refusals_at
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField


class StudyForm(RecordForm[Study]):
    code = NameField(
        label=_("Code"), help_text=_("The name a procedure asks for. The latest study with that code counts.")
    )
    unit = UnitField(label=_("Unit"))
    readings = RowsField(
        {
            "group": forms.CharField(label=_("Operator or day"), max_length=60),
            "reading": NumberField(label=_("Reading")),
        },
        label=_("Readings"),
        help_text=_("One row a reading, with at least two operators or days."),
    )

    class Meta:
        model = Study
        fields = ["title", "code", "made_on", "unit", "readings"]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("readings"):
            with refusals_at(self, "readings"):
                Study(readings=data["readings"]).anova()
        return data
