"""The fields for a certificate that gives a curve in place of points."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext as _

from lab.equipment.forms.fields import PrefixedNumberField
from lab.equipment.standards.certified_results import CertifiedResults
from lab.pages.fields import NumberField
from lab.pages.rows import RowsField

MOST_COEFFICIENTS = 6
CURVE_KEYS = ("x_offset", "residual_sd", "dof", "u_common")


def fields(unit: str, result_unit: str) -> dict[str, forms.Field]:
    def size(label: str, help_text: str) -> PrefixedNumberField:
        options = {"required": False, "positive": True, "difference": True}
        return PrefixedNumberField(result_unit, label=label, help_text=help_text, **options)

    covariances = {
        f"c{i}": NumberField(label=f"cov(bᵢ, b{'₀₁₂₃₄₅'[i]})", required=False)
        for i in range(MOST_COEFFICIENTS)
    }
    return {
        "terms": RowsField(
            {"b": NumberField(label=_("Coefficient"))} | covariances,
            label=_("Coefficients and their covariance"),
            required=False,
            max_rows=MOST_COEFFICIENTS,
            help_text=_(
                "result = b₀ + b₁(x − x₀) + …, one row a coefficient. One half of the matrix is enough."
            ),
        ),
        "curve_from": PrefixedNumberField(unit, label=_("Valid from"), required=False),
        "curve_to": PrefixedNumberField(unit, label=_("Valid to"), required=False),
        "x_offset": PrefixedNumberField(unit, label="x₀", required=False),
        "residual_sd": size(_("Residual standard deviation"), _("In the unit of the results.")),
        "dof": NumberField(label=_("Degrees of freedom of the fit"), required=False, least=1),
        "u_common": size(
            _("Standard uncertainty not in the covariance"),
            _("In the unit of the results. Divide an expanded uncertainty by its k first."),
        ),
    }


def initial(table: CertifiedResults) -> dict[str, Any]:
    if not (table.curve and table.covers):
        return {}
    rows = zip(table.curve.coefficients, table.curve.covariance, strict=True)
    terms = [{"b": b} | {f"c{i}": c for i, c in enumerate(row)} for b, row in rows]
    return table.curve.to_data() | {
        "terms": terms,
        "curve_from": table.covers[0],
        "curve_to": table.covers[1],
    }


def faults(data: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if data["points"]:
        yield "points", _("With a curve, points are not used. Clear them, or choose to use them.")
    if data["uncertainty_unit"] != data["result_unit"]:
        yield (
            "uncertainty_unit",
            _("All of a curve's figures are in the unit of the results. Give that here."),
        )
    matrix = _covariance(data["terms"])
    if not (data["curve_from"] and data["curve_to"] and float(data["curve_from"]) < float(data["curve_to"])):
        yield "curve_to", _("Give the range over which the curve is valid, low end first.")
    if not matrix or not all(all(row) for row in matrix):
        yield "terms", _("Give every coefficient, and the covariance of every pair of them.")
        return
    covariance = np.array(matrix, dtype=float)
    u = np.sqrt(np.abs(np.diag(covariance)))
    correlation = covariance / np.outer(u, u) if u.all() else -np.eye(1)
    # The margin allows for a matrix printed to three digits.
    if not np.allclose(correlation, correlation.T) or np.linalg.eigvalsh(correlation)[0] < -1e-3:
        yield "terms", _("This is not a covariance matrix. Check its signs and exponents.")


def results(data: dict[str, Any]) -> dict[str, Any]:
    curve = {key: data[key] for key in CURVE_KEYS if data[key]}
    curve |= {"coefficients": [row["b"] for row in data["terms"]], "covariance": _covariance(data["terms"])}
    return {"covers": (data["curve_from"], data["curve_to"]), "curve": curve}


def _covariance(terms: list[dict[str, str]]) -> list[list[str]]:
    size = range(len(terms))
    return [[terms[i][f"c{j}"] or terms[j][f"c{i}"] for j in size] for i in size]
