"""Points to fit, and what to read from their curve."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.pages.fields import NumberField
from lab.pages.rows import RowsField
from lab.simulations.calculator.forms.base import CalculationForm
from lab.simulations.calculator.forms.fields import NumbersField, number_field, typed
from lab.simulations.calculator.services import MOST_POINTS
from uncertainty import limits
from uncertainty.curves import Fit, fit

DEGREES = [(str(degree), str(degree)) for degree in range(limits.FIT_DEGREE + 1)]


class FitForm(CalculationForm[Fit]):
    degree = forms.ChoiceField(
        label=_("Degree"),
        choices=[("auto", _("The one with the least residual standard deviation")), *DEGREES],
    )
    max_degree = forms.ChoiceField(label=_("Highest degree to try"), choices=DEGREES[1:])
    u_all = number_field(_("One u(y) for all points"), positive=True)
    x_offset = number_field(_("Origin x₀"), help_text=_("The polynomial is in powers of x − x₀."))
    predict = NumbersField(label=_("Predict y at these x"), help_text=_("Separate them with semicolons."))

    sections = [
        (_("Points"), "title points"),
        (_("Curve"), "degree max_degree u_all x_offset"),
        (_("Reading from the curve"), "predict invert"),
        ("", "description"),
    ]

    def tables(self) -> dict[str, Any]:
        return {
            "points": RowsField(
                {
                    "x": NumberField(label="x"),
                    "y": NumberField(label="y"),
                    "u": number_field("u(y)", positive=True),
                },
                label=_("Points"),
                max_rows=MOST_POINTS,
                help_text=_(
                    "Paste two or three columns from a spreadsheet into the first cell. With u(y) the fit "
                    "is weighted; without it, the uncertainty comes from the residuals."
                ),
            ),
            "invert": RowsField(
                {"readings": NumbersField(label=_("Readings of y"))},
                label=_("Find x from new readings"),
                required=False,
                help_text=_("One row for each unknown, with its readings separated by semicolons."),
            ),
        }

    def shown(self, original: Fit | None) -> dict[str, Any]:
        if original is None:
            return {"degree": "1", "max_degree": "3"}
        u = original.u_y or []
        points = zip_longest(original.x, original.y, u if len(u) > 1 else [])
        return {
            "points": [dict(zip("xyu", map(typed, point), strict=True)) for point in points],
            "u_all": typed(u) if len(u) == 1 else "",
            "degree": str(original.degree),
            "max_degree": str(original.max_degree),
            "x_offset": typed(original.x_offset or None),
            "predict": typed(original.predict),
            "invert": [{"readings": typed(readings)} for readings in original.invert],
        }

    def read(self, data: dict[str, Any], heading: dict[str, Any]) -> Fit | None:
        x, y, u = ([row[key] for row in data["points"]] for key in "xyu")
        if any(u) and not all(u):
            self.mark("points", u.index(""), "u", str(_("Give u(y) for every point, or for none.")))
        if any(u) and data["u_all"]:
            self.add_error("u_all", _("The points have their own u(y). Keep those or this one."))
        if self.errors:
            return None
        spec = Fit.from_data(
            heading
            | {"x": x, "y": y, "u_y": u if any(u) else data["u_all"] or None}
            | {key: data[key] or None for key in ("degree", "max_degree", "x_offset", "predict")}
            | {"invert": [row["readings"] for row in data["invert"]] or None}
        )
        self.result = fit(spec)
        return spec
