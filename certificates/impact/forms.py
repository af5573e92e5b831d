"""The forms for a standard's failure and for the decision on a certificate."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from certificates.models import Finding
from lab.equipment.models import Calibration, Failure, Standard
from lab.equipment.standards.certified_results import MEANINGS, CertifiedResults
from lab.equipment.standards.corrections import Corrections
from lab.equipment.standards.interpolation import same
from lab.pages.fields import NumberField, UnitField, refusals_at
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField
from lab.refusal import Refusal
from lab.searching import fold
from lab.typesetting.figures import figure
from uncertainty.units import convert

ERROR_FIELDS = ("found_in", "meaning", "result_unit", "rows", "error_ended")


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
        fields = ["since", "until", "reason", "found_in", "error_ended"]
        help_texts = {
            "since": gettext_lazy("Usually the last day on which the standard was known to be good."),
            "until": gettext_lazy("If the standard has since been adjusted, the day before that."),
            "error_ended": gettext_lazy(
                "Otherwise the error also reaches later work, until the standard has a newer certificate."
            ),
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
            "U": NumberField(label="U", positive=True, required=False),
            "k": NumberField(label="k", least=1, required=False),
        }
        if is_set:
            columns = {"label": forms.CharField(label=_("Marking"), required=False, max_length=40)} | columns
        of_a_set = _(
            "They take the place of the certificate's. Pieces that are not listed stay as they were."
        )
        of_a_scale = _(
            "They take the place of the certificate's, with straight lines between them. One row holds "
            "for the whole range."
        )
        with_U = _("Give U, in the unit of the results, and k: an amendment needs them.")
        self.fields["rows"] = RowsField(
            columns,
            label=_("Results found"),
            required=False,
            help_text=f"{of_a_set if is_set else of_a_scale} {with_U}",
        )
        choice = self.fields["found_in"]
        assert isinstance(choice, forms.ModelChoiceField)
        choice.queryset = Calibration.objects.filter(standard=standard, void_because="")
        self.initial["result_unit"] = standard.unit
        if found and not self.instance.found_in_id:
            rows = [
                point.to_data() | ({} if float(point.U) else {"U": "", "k": ""}) for point in found.points
            ]
            self.initial.update(meaning=found.meaning, result_unit=found.result_unit, rows=rows)
        if (
            standard.kind == Standard.Kind.CHARACTERISED
        ):  # such equipment has no correction that could be wrong
            for name in ERROR_FIELDS:
                del self.fields[name]

    def units(self) -> dict[str, str]:
        if "rows" not in self.fields:
            return {}
        return {"rows-nominal": self.instance.standard.unit, "rows-result rows-U": self.typed("result_unit")}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        certificate, rows = data.get("found_in"), data.get("rows")
        alike = self.instance.standard.failures.filter(
            closed_on=None, since=data["since"], until=data["until"]
        )
        if not self.instance.pk and (twin := alike.first()):  # Back can resend the form
            text = _("%(review)s is already open for this period. Change it there, under Period and error.")
            self.add_error("until", text % {"review": twin.reference})
        elif certificate and rows:
            self.add_error("found_in", _("Choose a certificate or type results, not both."))
        elif certificate and _hides_the_error(certificate, data["since"]):
            self.add_error(
                "found_in",
                _(
                    "This certificate gives the standard as it was after an adjustment. Type the results "
                    "found before the adjustment instead."
                ),
            )
        elif certificate and _is_the_one_in_doubt(certificate, data["since"]):
            self.add_error(
                "found_in",
                _(
                    "The work of this period used this very certificate, so it cannot show an error. "
                    "Enter the standard's new certificate and choose that, or type the results found."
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
        if any(bool(row["U"]) != bool(row["k"]) for row in data["rows"]):
            raise Refusal(_("Give each U its k, and each k its U."))
        if len({bool(row["U"]) for row in data["rows"]}) > 1:
            raise Refusal(_("Give U and k in every row, or in none."))
        points = [row if row["U"] else row | {"U": "0", "k": "1"} for row in data["rows"]]
        units = {"unit": standard.unit, "result_unit": unit, "uncertainty_unit": unit}
        return CertifiedResults.model_validate({"meaning": data["meaning"], **units, "points": points})


def _hides_the_error(certificate: Calibration, since: date | None) -> bool:
    later = since is None or since < certificate.calibrated_on
    return certificate.adjusted and not certificate.in_house and later


def _is_the_one_in_doubt(certificate: Calibration, since: date | None) -> bool:
    """True if all work of the period used this very certificate, and it was never edited."""
    others = certificate.standard.calibrations.exclude(pk=certificate.pk)
    if since is None or since < certificate.calibrated_on:
        others = others.filter(calibrated_on__lte=certificate.calibrated_on)
    else:
        others = others.exclude(void_because="")
    return not others.exists() and certificate.revision == 1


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
        self.initial["decision"] = self.instance.decision or self.instance.earlier_decision
        if self.instance.certificate.customer_id is None:
            del self.fields["customer_told_on"]
