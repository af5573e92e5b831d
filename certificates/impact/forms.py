from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from certificates.models import Finding
from lab.equipment.corrections import Corrections
from lab.equipment.interpolation import same
from lab.equipment.models import Calibration, Failure, Standard
from lab.equipment.results import MEANINGS, CertifiedResults
from lab.pages.fields import NumberField, UnitField, refusals_at
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField
from lab.pages.tables import figure
from lab.refusal import Refusal
from lab.searching import fold
from uncertainty.units import convert

ERROR_FIELDS = ("found_in", "meaning", "result_unit", "rows")


class FailureForm(RecordForm[Failure]):
    meaning = forms.ChoiceField(
        label=gettext_lazy("The results below are"), choices=[("", "–"), *MEANINGS.items()], required=False
    )
    result_unit = UnitField(label=gettext_lazy("Unit of the results"), required=False)

    sections = [
        (gettext_lazy("What is in doubt"), "since until reason"),
        (gettext_lazy("What the standard now proves to be"), " ".join(ERROR_FIELDS)),
    ]

    class Meta:
        model = Failure
        fields = ["since", "until", "reason", "found_in"]
        help_texts = {
            "since": gettext_lazy("Usually the last day on which the standard was known to be good."),
            "found_in": gettext_lazy(
                "Or type its results below. With neither, the certificates are listed and not recomputed."
            ),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        standard, found = self.instance.standard, self.instance.found
        is_set = standard.kind == Standard.Kind.PIECES
        columns: dict[str, forms.Field] = {
            "nominal": NumberField(label=f"{_('Nominal')} / {standard.unit}"),
            "result": NumberField(label=_("Result")),
        }
        if is_set:
            columns = {"label": forms.CharField(label=_("Marking"), required=False, max_length=40)} | columns
        self.fields["rows"] = RowsField(
            columns,
            label=_("Results found"),
            required=False,
            help_text=_(
                "They take the place of the certificate's. Pieces that are not listed stay as they were."
            )
            if is_set
            else _(
                "They take the place of the certificate's, with straight lines between them. One row holds "
                "for the whole range."
            ),
        )
        choice = self.fields["found_in"]
        assert isinstance(choice, forms.ModelChoiceField)
        choice.queryset = Calibration.objects.filter(standard=standard, void_because="")
        self.initial["result_unit"] = standard.unit
        if found and not self.instance.found_in_id:
            rows = [point.to_data() for point in found.points]
            self.initial.update(meaning=found.meaning, result_unit=found.result_unit, rows=rows)
        if standard.kind == Standard.Kind.CHARACTERISED:  # it gives no correction to put right
            for name in ERROR_FIELDS:
                del self.fields[name]

    def units(self) -> dict[str, str]:
        if "rows" not in self.fields:
            return {}
        return {"rows-nominal": self.instance.standard.unit, "rows-result": self.typed("result_unit")}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        certificate, rows = data.get("found_in"), data.get("rows")
        if certificate and rows:
            self.add_error("found_in", _("Choose a certificate or type results, not both."))
        elif certificate and _hides_the_error(certificate, data["since"]):
            self.add_error(
                "found_in",
                _(
                    "This certificate gives the standard as it was after an adjustment. Type the results "
                    "found before the adjustment instead."
                ),
            )
        elif rows and not data["meaning"]:
            self.add_error("meaning", _("Say what the results are: a wrong sign would double the error."))
        elif rows:
            with refusals_at(self, "rows"):
                self.instance.stored_found = self._typed(data).to_data()
        else:
            self.instance.stored_found = certificate.stored_results if certificate else None
        return data

    def _typed(self, data: dict[str, Any]) -> CertifiedResults:
        standard = self.instance.standard
        unit = data["result_unit"] or standard.unit
        convert(1, unit, standard.unit, difference=True)
        places = [(fold(row.get("label", "")), float(row["nominal"])) for row in data["rows"]]
        if len(set(places)) < len(places):
            raise Refusal(_("Two rows are for the same point."))
        if standard.kind == Standard.Kind.PIECES:
            for row in data["rows"]:
                _require_one_piece(standard, row["label"], row["nominal"])
        points = [row | {"U": "0", "k": "1"} for row in data["rows"]]
        units = {"unit": standard.unit, "result_unit": unit, "uncertainty_unit": unit}
        return CertifiedResults.model_validate({"meaning": data["meaning"], **units, "points": points})


def _hides_the_error(certificate: Calibration, since: date | None) -> bool:
    later = since is None or since < certificate.calibrated_on
    return certificate.adjusted and not certificate.in_house and later


def _require_one_piece(standard: Standard, label: str, nominal: str) -> None:
    names = {"standard": standard, "name": f"{label} {figure(nominal)} {standard.unit}".strip()}
    sets = [
        [
            stated
            for stated, piece in zip(results.points, Corrections(results, standard.unit).points, strict=True)
            if same(piece.nominal, float(nominal))
        ]
        for results in (calibration.results for calibration in standard.calibrations.all())
    ]
    if not any(fold(label) in ("", fold(piece.name)) for alike in sets for piece in alike):
        raise Refusal(_("%(standard)s has no piece %(name)s.") % names)
    if not label and any(len(alike) > 1 and all(piece.label for piece in alike) for alike in sets):
        raise Refusal(_("%(standard)s has several pieces of %(name)s. Give the marking.") % names)


class DecisionForm(RecordForm[Finding]):
    class Meta:
        model = Finding
        fields = ["decision", "customer_told_on", "reason"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["decision"].required = self.fields["reason"].required = True
        if self.instance.certificate.customer_id is None:
            del self.fields["customer_told_on"]
