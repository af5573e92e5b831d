"""The forms that set up a check and record its result."""

from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.equipment.forms.fields import BandField, function_choices
from lab.equipment.models import Instrument, Standard
from lab.pages.fields import NumberField, UnitField, refusals_at
from lab.pages.forms import Form, RecordForm
from lab.pages.rows import RowsField
from lab.quality.checks.figures import from_baseline
from lab.quality.checks.services import CRITERIA
from lab.quality.models import Check
from lab.refusal import Refusal
from lab.unclear_units import question_about


class CheckForm(RecordForm[Check]):
    standard = forms.ModelChoiceField(Standard.objects.none(), label=_("Standard"))
    unit = UnitField(label=_("Unit"))
    centre = NumberField(
        label=_("Centre line"), required=False, help_text=_("Left empty, it is the baseline's mean.")
    )
    sigma = NumberField(
        label=_("Standard deviation σ"),
        positive=True,
        required=False,
        help_text=_(
            "Of one check's value from day to day. The warning limits are at 2σ and the action limits at 3σ. "
            "Left empty, it is the baseline's."
        ),
    )
    baseline = RowsField(
        {"value": NumberField(label=_("Value of an earlier check"))},
        label=_("Baseline"),
        required=False,
        help_text=_("From a time when the standard was known to be good. Twenty or more give sound limits."),
    )
    reason = forms.CharField(
        label=_("Why the limits or the schedule change"),
        widget=forms.Textarea,
        max_length=2000,
        required=False,
        help_text=_("New limits apply from today. Earlier results keep theirs."),
    )

    sometimes_needed = ("centre", "sigma", "reason")
    sections = (
        (_("What and how often"), "standard title function setting unit every_days repeats instructions"),
        (_("Limits"), "centre sigma limits_from runs_fail baseline reason"),
    )

    class Meta:
        model = Check
        fields = ["standard", "title", "instructions", "unit", "limits_from", *CRITERIA]
        help_texts = {
            "title": _("For example: ice point, or 100 g against the check weight."),
            "repeats": _("Their mean is the check's value."),
            "runs_fail": _("Otherwise only an action limit does, and a run is a warning."),
        }

    def __init__(self, *args: Any, may_review: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        check = self.instance
        in_use = Standard.objects.exclude(status=Instrument.Status.RETIRED)
        standards = in_use | Standard.objects.filter(pk=check.standard_id or 0)
        self.fields["standard"].queryset = standards.order_by("search_text")  # type: ignore[attr-defined]
        has_results = bool(check.pk) and check.results.exists()
        chosen = standards.filter(pk=sent).first() if (sent := self._sent_standard()) else None
        if standard := (None if has_results else chosen) or (check.standard if check.standard_id else None):
            self._ask_for_function(standard, is_fixed=has_results)
        if has_results:
            for name in ("standard", "unit", "limits_from", *(() if may_review else CRITERIA)):
                self.fields[name].disabled = not (name == "unit" and question_about(check.unit))
            if not may_review:
                del self.fields["baseline"]
        if not (has_results and may_review):
            del self.fields["reason"]

    def _sent_standard(self) -> int:
        sent = str(self.data.get("standard", ""))
        return int(sent) if sent.isdecimal() and len(sent) < 10 else 0

    def _ask_for_function(self, standard: Standard, *, is_fixed: bool) -> None:
        """Only of a standard that has several, or whose certificate states settings."""
        check, latest = self.instance, standard.calibrations.filter(void_because="").first()
        if standard.further_functions:
            choices = [("", "—"), *function_choices(standard.all_functions).items()]
            self.fields["function"] = forms.ChoiceField(
                label=_("Function"), choices=choices, disabled=is_fixed
            )
            self.initial["function"] = f"={check.function}" if check.pk else ""
        if standard.further_functions or check.setting or (latest and latest.results.bands):
            help_text = _("If it matters: a frequency or another setting, such as 1 kHz.")
            self.fields["setting"] = BandField(label=_("Checked at"), help_text=help_text, disabled=is_fixed)
            self.initial["setting"] = check.setting

    def edited(self) -> Check:
        check = super().edited()
        check.function = self.cleaned_data.get("function", "").removeprefix("=")
        check.setting = self.cleaned_data.get("setting", "")
        return check

    def units(self) -> dict[str, str]:
        return {"centre sigma baseline-value": self.typed("unit")}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if "baseline" in data and data["baseline"] != self.instance.baseline:
            data |= dict.fromkeys(self._derived_limits(data), "")
        if "" in (data.get("centre"), data.get("sigma")) and "baseline" in data:
            with refusals_at(self, "baseline"):
                centre, sigma = from_baseline([row["value"] for row in data["baseline"]])
                data["centre"], data["sigma"] = data.get("centre") or centre, data.get("sigma") or sigma
        return data

    def _derived_limits(self, data: dict[str, Any]) -> list[str]:
        """The limits that were computed from the baseline and not edited, and so follow its correction."""
        values = [row["value"] for row in self.instance.baseline]
        with suppress(Refusal):
            derived = zip(("centre", "sigma"), from_baseline(values), strict=True)
            return [name for name, value in derived if data.get(name) == value and data["baseline"]]
        return []


class ResultForm(Form):
    on = forms.DateField(label=_("Date"))

    def __init__(self, check: Check, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.unit = check.unit
        self.names = [f"reading_{number}" for number in range(1, check.repeats + 1)]
        for number, name in enumerate(self.names, 1):
            label = gettext("Reading") + (f" {number}" if check.repeats > 1 else "")
            self.fields[name] = NumberField(label=f"{label} / {check.unit}")
        self.fields[self.names[0]].widget.attrs["autofocus"] = True
        self.fields["note"] = forms.CharField(
            label=_("Note"), widget=forms.Textarea({"rows": 2}), max_length=1000, required=False
        )
        self.fields["confirmed"] = forms.BooleanField(
            label=_("The readings are right: withdraw the standard"),
            required=False,
            widget=forms.HiddenInput,
        )

    def units(self) -> dict[str, str]:
        return dict.fromkeys(self.names, self.unit)

    def ask_to_confirm(self) -> None:
        self.fields["confirmed"].widget = forms.CheckboxInput()

    @property
    def readings(self) -> list[str]:
        return [self.cleaned_data[name] for name in self.names]
