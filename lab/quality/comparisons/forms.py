"""The forms for a comparison, and for the measurement that it starts from."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.measurements.models import MeasurementSession, State
from lab.pages.fields import NumberField, UnitField, UploadField
from lab.pages.forms import Form, RecordForm, correction_field
from lab.pages.rows import RowsField
from lab.quality.comparisons.scores import ComparedPoint
from lab.quality.models import Comparison

RECENT = 300


class ComparisonForm(RecordForm[Comparison]):
    unit = UnitField(label=_("Unit"), help_text=_("Of every figure in the table, uncertainties included."))
    points = RowsField(
        {
            "label": forms.CharField(label=_("Point"), max_length=100),
            "value": NumberField(label=_("Our result")),
            "U": NumberField(label=_("Our U"), positive=True),
            "reference": NumberField(label=_("Reference value"), required=False),
            "U_reference": NumberField(label=_("Its U"), least=0, required=False),
            "sigma": NumberField(label=_("σ for a z score"), positive=True, required=False),
        },
        label=_("Results"),
        max_rows=200,
        help_text=_(
            "Both U are expanded uncertainties at about 95 %, and both results have the same sign "
            "convention. "
            "The reference values can wait for the organiser's report."
        ),
    )
    upload = UploadField(label=_("The organiser's report"), required=False)
    reason = correction_field()

    sometimes_needed = ("reason",)
    sections = (
        ("", "title kind organiser code made_on unit"),
        ("", "points"),
        ("", "upload action reason"),
    )

    class Meta:
        model = Comparison
        fields = ["title", "kind", "organiser", "code", "made_on", "unit", "points", "action"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["reason"]

    def units(self) -> dict[str, str]:
        return {"points-value points-U points-reference points-U_reference points-sigma": self.typed("unit")}

    def clean_points(self) -> list[dict[str, Any]]:
        points: list[dict[str, Any]] = self.cleaned_data["points"]
        for point in map(ComparedPoint.model_validate, points):
            if bool(point.reference) != bool(point.U_reference):
                message = _("“%(point)s” needs both the reference value and its U, or neither.")
                raise forms.ValidationError(message % {"point": point.label})
        return points


class SourceForm(Form):
    session = forms.ModelChoiceField(MeasurementSession.objects.none(), label=_("Measurement"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        done = MeasurementSession.objects.filter(state__in=(State.IN_REVIEW, State.ISSUED)).order_by("-pk")
        recent = done.filter(pk__in=list(done.values_list("pk", flat=True)[:RECENT]))
        self.fields["session"].queryset = recent.select_related("instrument")  # type: ignore[attr-defined]


class ResultsForm(Form):
    """A comparison has one unit, and a measurement may have several."""

    unit = forms.ChoiceField(label=_("Results"), widget=forms.RadioSelect)

    def __init__(self, sections: Mapping[str, Sequence[str]], **options: Any) -> None:
        """`sections` has the titles of those in each unit."""
        super().__init__(**options)
        choices = {unit: f"{'; '.join(titles)} ({unit})" for unit, titles in sections.items()}
        self.fields["unit"].choices = choices  # type: ignore[attr-defined]
