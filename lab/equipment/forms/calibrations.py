"""The forms into which a standard's certificate is copied. Each kind of standard has its own table."""

from collections import Counter
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from lab.equipment.datasheet import figure_key
from lab.equipment.models import Calibration, Standard
from lab.equipment.standards.certified_results import MEANINGS, METHODS, CertifiedResults, is_share
from lab.pages.fields import NameField, NumberField, UnitField, UploadField, refusals_at
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField
from uncertainty.quantiles import t_factor
from uncertainty.units import convert

MOST_COEFFICIENTS = 6
# A larger k needs very few degrees of freedom; it is more often a probability in the wrong column.
LARGEST_USUAL_K = 5
CURVE_KEYS = ("x_offset", "residual_sd", "dof", "u_common")
CERTIFICATE = (_("Certificate"), "issuer number calibrated_on due_on upload adjusted reason")


def _point_columns(nominal: Any) -> dict[str, forms.Field]:
    return {
        "nominal": NumberField(label=nominal),
        "result": NumberField(label=_("Result")),
        "U": NumberField(label="U", positive=True),
        "k": NumberField(label="k", positive=True, least=1),
        "dof": NumberField(label=_("Degrees of freedom"), required=False, least=1),
    }


def _degree_field() -> forms.IntegerField:
    help_text = _("For a fit. Leave empty for the one, up to 3, with the least residual standard deviation.")
    return forms.IntegerField(
        label=_("Degree"), required=False, min_value=0, max_value=5, help_text=help_text
    )


class CalibrationForm(RecordForm[Calibration]):
    upload = UploadField(label=_("Scanned certificate"), required=False)
    reason = forms.CharField(label=_("Reason for the correction"), max_length=500)
    unit = UnitField(label=_("Unit of the nominal values"))
    result_unit = UnitField(label=_("Unit of the results"))

    class Meta:
        model = Calibration
        fields = ["issuer", "number", "calibrated_on", "due_on", "adjusted"]
        help_texts = {
            "due_on": _("Leave empty to count the standard's interval from the date of calibration."),
            "adjusted": _("Drift is then not counted across this certificate."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.standard.interval_months:
            self.fields["due_on"].required = True
            self.fields["due_on"].help_text = _(
                "Give this date, or give the standard a calibration interval."
            )
        if self.instance.pk:
            self.initial.update(self._flattened(self.instance.results))
        else:
            del self.fields["reason"]
            self.initial.update(
                dict.fromkeys(("unit", "result_unit", "uncertainty_unit"), self.instance.standard.unit)
            )

    def units(self) -> dict[str, str]:
        return {
            "points-nominal characteristics-at x_offset curve_from curve_to": self.typed("unit"),
            "points-result characteristics-value residual_sd u_common": self.typed("result_unit"),
        }

    def _flattened(self, results: CertifiedResults) -> dict[str, Any]:
        return results.to_data()

    def _results(self, data: dict[str, Any]) -> dict[str, Any]:
        return {key: data[key] for key in CertifiedResults.model_fields if key in data}

    def _check(self, data: dict[str, Any]) -> None:
        """Faults that only show between fields."""

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        for name in ("unit", "result_unit", "uncertainty_unit"):
            relative = name == "uncertainty_unit" and is_share(data.get(name, ""), of=data.get("unit", ""))
            if data.get(name) and not relative:
                with refusals_at(self, name):
                    convert(1, data[name], self.instance.standard.unit)
        if not self.errors:
            self._check(dict(data))  # a copy, since adding an error takes its field out of the data
        if not self.errors:
            self.instance.stored_results = CertifiedResults.model_validate(self._results(data)).to_data()
        return data


class CorrectionsForm(CalibrationForm):
    meaning = forms.ChoiceField(label=_("The results are"), choices=MEANINGS, widget=forms.RadioSelect)
    uncertainty_unit = UnitField(label=_("Unit of U"), help_text=_("% or ppm is of the nominal value."))

    def units(self) -> dict[str, str]:
        return super().units() | {"points-U points-mpe": self.typed("uncertainty_unit")}

    def _check_meaning(self, data: dict[str, Any]) -> None:
        """Check that values are not called corrections or the reverse, at the point furthest from zero."""
        point = max(data["points"], key=lambda point: abs(float(point["nominal"])))
        nominal = float(point["nominal"])
        result = convert(float(point["result"]), data["result_unit"], data["unit"], difference=True)
        if data["meaning"] == "value" and abs(result) < 0.05 * abs(nominal):
            self.add_error(
                "meaning", _("These results are far too small to be true values. Check this and the units.")
            )
        if data["meaning"] != "value" and abs(result - nominal) < 0.05 * abs(nominal):
            self.add_error("meaning", _("These results look like true values. Check this and the units."))

    def _check_uncertainties(self, data: dict[str, Any]) -> None:
        points = data["points"]
        for k, dof in dict.fromkeys((point["k"], point["dof"]) for point in points):
            if float(k) > max(LARGEST_USUAL_K, 1.01 * t_factor(0.99, float(dof or "inf"))):
                message = _(
                    "k = %(k)s is too large for a coverage factor, which is 2 for about 95 %%. "
                    "If it is right, give the degrees of freedom."
                )
                self.add_error("points", message % {"k": k})
        if is_share(data["uncertainty_unit"], of=data["unit"]) and not all(
            float(p["nominal"]) for p in points
        ):
            self.add_error("uncertainty_unit", _("A share of zero is no uncertainty. Give U in a unit."))

    def _check(self, data: dict[str, Any]) -> None:
        if data["points"]:
            self._check_meaning(data)
            self._check_uncertainties(data)
        counts = Counter(point.get("label") or f"{float(point['nominal']):.15g}" for point in data["points"])
        for name in (name for name, count in counts.items() if count > 1):
            self.add_error("points", _("%(name)s is in the table twice.") % {"name": name})


class PiecesForm(CorrectionsForm):
    points = RowsField(
        _point_columns(_("Nominal value"))
        | {
            "label": forms.RegexField(
                r"^[^+]*$", label=_("Marking"), required=False, max_length=40, strip=True
            ),
            "mpe": NumberField(label=_("Maximum permissible error"), required=False, positive=True),
        },
        label=_("Pieces"),
        help_text=_(
            "One row a piece; you can paste them from a spreadsheet. A marking tells two pieces of one "
            "size apart. "
            "The maximum permissible error, for weights, is in the unit of U."
        ),
    )
    sections = [CERTIFICATE, (_("Results"), "meaning unit result_unit uncertainty_unit points")]


class ScaleForm(CorrectionsForm):
    method = forms.ChoiceField(label=_("Between the points, use"), choices=METHODS)
    degree = _degree_field()
    points = RowsField(
        _point_columns(_("Indication or setting")),
        label=_("Points"),
        required=False,
        help_text=_("One row a point; you can paste them from a spreadsheet."),
    )
    terms = RowsField(
        {"b": NumberField(label=_("Coefficient"))}
        | {
            f"c{i}": NumberField(label=f"cov(bᵢ, b{'₀₁₂₃₄₅'[i]})", required=False)
            for i in range(MOST_COEFFICIENTS)
        },
        label=_("Coefficients and their covariance"),
        required=False,
        max_rows=MOST_COEFFICIENTS,
        help_text=_("result = b₀ + b₁(x − x₀) + …, one row a coefficient. One half of the matrix is enough."),
    )
    x_offset = NumberField(label="x₀", required=False)
    curve_from = NumberField(label=_("Valid from"), required=False)
    curve_to = NumberField(label=_("Valid to"), required=False)
    residual_sd = NumberField(
        label=_("Residual standard deviation"),
        required=False,
        positive=True,
        help_text=_("In the unit of the results."),
    )
    dof = NumberField(label=_("Degrees of freedom of the fit"), required=False, least=1)
    u_common = NumberField(
        label=_("Standard uncertainty not in the covariance"),
        required=False,
        positive=True,
        help_text=_("In the unit of the results. Divide an expanded uncertainty by its k first."),
    )

    sections = [
        CERTIFICATE,
        (_("Results"), "meaning unit result_unit uncertainty_unit method degree points"),
        (
            _("If the certificate gives a curve"),
            "terms curve_from curve_to x_offset residual_sd dof u_common",
        ),
    ]

    def _flattened(self, results: CertifiedResults) -> dict[str, Any]:
        data = results.to_data()
        if results.curve and results.covers:
            rows = zip(results.curve.coefficients, results.curve.covariance, strict=True)
            data["terms"] = [{"b": b} | {f"c{i}": c for i, c in enumerate(row)} for b, row in rows]
            data |= results.curve.to_data() | {"curve_from": results.covers[0], "curve_to": results.covers[1]}
        return data

    def _check(self, data: dict[str, Any]) -> None:
        super()._check(data)
        if data["method"] == "curve":
            self._check_curve(data)
        elif data["terms"]:
            self.add_error("method", _("There is a curve below. Choose it here, or clear it."))
        elif not data["points"]:
            self.add_error("points", _("Fill in at least one row."))
        elif data["method"] == "fit" and (data["degree"] or 1) >= len(data["points"]):
            self.add_error("degree", _("A polynomial needs more points than its degree."))

    def _check_curve(self, data: dict[str, Any]) -> None:
        if data["points"]:
            self.add_error(
                "points", _("With a curve, points are not used. Clear them, or choose to use them.")
            )
        if data["uncertainty_unit"] != data["result_unit"]:
            self.add_error(
                "uncertainty_unit",
                _("All of a curve's figures are in the unit of the results. Give that here."),
            )
        matrix = _covariance(data["terms"])
        if not (
            data["curve_from"] and data["curve_to"] and float(data["curve_from"]) < float(data["curve_to"])
        ):
            self.add_error("curve_to", _("Give the range over which the curve is valid, low end first."))
        if not matrix or not all(all(row) for row in matrix):
            self.add_error("terms", _("Give every coefficient, and the covariance of every pair of them."))
            return
        covariance = np.array(matrix, dtype=float)
        u = np.sqrt(np.abs(np.diag(covariance)))
        correlation = covariance / np.outer(u, u) if u.all() else -np.eye(1)
        # The margin allows for a matrix printed to three digits.
        if not np.allclose(correlation, correlation.T) or np.linalg.eigvalsh(correlation)[0] < -1e-3:
            self.add_error("terms", _("This is not a covariance matrix. Check its signs and exponents."))

    def _results(self, data: dict[str, Any]) -> dict[str, Any]:
        results = super()._results(data)
        if data["method"] == "curve":
            results["covers"] = (data["curve_from"], data["curve_to"])
            results["curve"] = {key: data[key] for key in CURVE_KEYS if data[key]} | {
                "coefficients": [row["b"] for row in data["terms"]],
                "covariance": _covariance(data["terms"]),
            }
        return results


def _covariance(terms: list[dict[str, str]]) -> list[list[str]]:
    size = range(len(terms))
    return [[terms[i][f"c{j}"] or terms[j][f"c{i}"] for j in size] for i in size]


class CharacterisationForm(CalibrationForm):
    method = forms.ChoiceField(
        label=_("Between the points, use"), choices=list(METHODS.items())[:2], initial="fit"
    )
    degree = _degree_field()
    characteristics = RowsField(
        {
            "name": NameField(label=_("Characteristic")),
            "at": NumberField(label=_("At")),
            "value": NumberField(label=_("Value")),
        },
        label=_("Characteristics"),
        help_text=_("One row a figure, named as the procedure asks for it, such as stability or uniformity."),
    )
    sections = [CERTIFICATE, (_("Results"), "unit result_unit method degree characteristics")]

    def _check(self, data: dict[str, Any]) -> None:
        counts = Counter(
            f"{figure_key(row['name'])} {float(row['at']):.15g}" for row in data["characteristics"]
        )
        for name in (name for name, count in counts.items() if count > 1):
            self.add_error("characteristics", _("%(name)s is in the table twice.") % {"name": name})

    def _results(self, data: dict[str, Any]) -> dict[str, Any]:
        return super()._results(data) | {"meaning": "value", "uncertainty_unit": data["result_unit"]}


FORMS: dict[str, type[CalibrationForm]] = {
    Standard.Kind.PIECES: PiecesForm,
    Standard.Kind.SCALE: ScaleForm,
    Standard.Kind.CHARACTERISED: CharacterisationForm,
}
