"""The form for a repeatability and reproducibility study."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.equipment.models import Study
from lab.equipment.models.study import StudyReading
from lab.pages.fields import NameField, NumberField, UnitField
from lab.pages.forms import RecordForm, correction_field
from lab.pages.rows import RowsField


class StudyForm(RecordForm[Study]):
    code = NameField(
        label=_("Code"), help_text=_("The name a procedure asks for. The latest study with that code counts.")
    )
    unit = UnitField(label=_("Unit"))
    readings = RowsField(
        {
            "group": forms.CharField(label=_("Operator or day"), max_length=60, required=False),
            "reading": NumberField(label=_("Reading")),
        },
        label=_("Readings"),
        help_text=_(
            "One row a reading, with at least two operators or days. A row with no name belongs to the one "
            "above."
        ),
    )
    reason = correction_field()

    sometimes_needed = ("reason",)

    class Meta:
        model = Study
        fields = ["title", "code", "made_on", "unit", "readings"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["reason"]

    def units(self) -> dict[str, str]:
        return {"readings-reading": self.typed("unit")}

    def clean_readings(self) -> list[dict[str, Any]]:
        rows, group = [], ""
        for row in map(StudyReading.model_validate, self.cleaned_data["readings"]):
            if not (group := row.group or group):
                raise forms.ValidationError(_("Name the operator or day of the first reading."))
            rows.append(StudyReading(group=group, reading=row.reading).to_data())
        groups = Study(readings=rows).groups
        if len(groups) < 2:
            raise forms.ValidationError(
                _("A study needs readings by at least two operators, or on two days.")
            )
        if len(groups) == len(rows):
            raise forms.ValidationError(
                _("Repeatability needs an operator or day with more than one reading.")
            )
        return rows
