"""A whole budget as one form."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.pages.fields import NumberField, refusals_at
from lab.simulations.calculator.forms.base import CalculationForm
from lab.simulations.calculator.forms.fields import (
    PLAIN,
    CountField,
    as_percent,
    from_percent,
    number_field,
    typed,
)
from lab.simulations.calculator.forms.rows import from_rows, to_rows
from lab.simulations.calculator.forms.tables import budget_tables
from lab.unclear_units import meanings_of
from uncertainty import Budget, evaluate, limits
from uncertainty.budget import Coverage, MonteCarlo, Rounding
from uncertainty.expressions import parse_model
from uncertainty.schema import Table

DIGITS = [(digits, str(digits)) for digits in range(1, 7)]
DRAWS = ("trials", "max_trials", "seed", "type_a", "interval", "copula", "copula_dof")


def _choice(label: Any, **choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices)


def _departures(kind: type[Table], settings: dict[str, Any]) -> dict[str, Any] | None:
    """Only the settings that differ from the defaults, so that an exported file stays short."""
    stated = kind.from_data({key: value for key, value in settings.items() if value != ""})
    return stated.model_dump(mode="json", exclude_defaults=True) or None


class BudgetForm(CalculationForm[Budget]):
    model = forms.CharField(
        label=_("Model"),
        required=False,
        strip=False,
        max_length=limits.MODEL_CHARACTERS,
        widget=forms.Textarea({"rows": 3, "class": "formula", **PLAIN}),
        help_text=_(
            "One equation a line, such as R = V/I. Leave it empty to add up inputs with measured "
            "sensitivities, as in a spreadsheet."
        ),
    )
    method = _choice(
        _("Coverage factor"),
        t=_("Student t at the effective degrees of freedom"),
        fixed=_("Fixed"),
        dominant=_("From a dominant rectangle or trapezoid"),
        convolution=_("By convolution"),
        monte_carlo=_("Report the Monte Carlo result"),
    )
    k = number_field(_("Fixed k"), positive=True)
    probability = NumberField(label=_("Coverage probability / %"), least=1)
    order = forms.TypedChoiceField(
        label=_("Terms of the GUM"),
        choices=[(1, _("First order")), (2, _("With higher-order terms"))],
        coerce=int,
    )
    digits = forms.TypedChoiceField(label=_("Significant digits of U"), choices=DIGITS, coerce=int)
    direction = _choice(_("Round U"), nearest=_("to the nearest"), up=_("up"))
    trials = CountField(
        label=_("Trials"), required=False, help_text=_("Leave empty to run until the result has settled.")
    )
    max_trials = CountField(label=_("Most trials while it settles"), least=10)
    seed = CountField(
        label=_("Seed"), required=False, help_text=_("Leave empty for one that follows from the figures.")
    )
    type_a = _choice(_("Monte Carlo draws readings as"), t=_("Student t"), normal=_("normal"))
    validation_digits = forms.TypedChoiceField(label=_("Digits of u that set δ"), choices=DIGITS, coerce=int)
    interval = _choice(_("Monte Carlo interval"), symmetric=_("symmetric"), shortest=_("shortest"))
    copula = _choice(
        _("Correlated inputs are drawn"),
        matched=_("so that they have the stated r"),
        gaussian=_("from a Gaussian copula, as NIST does"),
        student=_("from a Student copula, as NIST does"),
    )
    copula_dof = number_field(_("Degrees of freedom of the Student copula"), least=1)

    sections = [
        (_("What is measured"), "title model"),
        (_("Budget"), "inputs sources"),
        (_("Results"), "outputs tolerances"),
        (_("Correlations and groups, if any"), "correlations simultaneous groups"),
        (_("Coverage and rounding"), "method k probability order digits direction"),
        ("Monte Carlo", "trials max_trials seed type_a validation_digits interval copula copula_dof"),
        ("", "description"),
    ]

    @classmethod
    def holds(cls, content: Budget) -> bool:
        """A unit with several meanings is no obstacle, since the form is where it is corrected."""
        data = content.to_data()
        for quantity in (*data.get("inputs", {}).values(), *data.get("outputs", {}).values()):
            if meanings := meanings_of(quantity.get("unit") or ""):
                quantity["unit"] = meanings[-1]  # the one that it was read as
        return super().holds(Budget.from_data(data))

    def tables(self) -> dict[str, Any]:
        return budget_tables()

    def shown(self, original: Budget | None) -> dict[str, Any]:
        coverage = original.coverage if original else Coverage()
        draws = original.monte_carlo if original else MonteCarlo()
        return {
            **(to_rows(original) if original else {}),
            **{key: typed(getattr(draws, key)) for key in DRAWS},
            **(original.rounding if original else Rounding()).model_dump(),
            "model": original and original.model,
            "method": "fixed" if coverage.k else coverage.method,
            "k": typed(coverage.k),
            "probability": as_percent(coverage.probability),
            "order": original.order if original else 1,
            "trials": "" if draws.trials == "adaptive" else draws.trials,
            "validation_digits": draws.digits,
        }

    def clean_model(self) -> str:
        model = str(self.cleaned_data["model"])
        with refusals_at(self, "model"):
            if model.strip():
                parse_model(model.replace("\r\n", "\n"))
        return model

    def clean_probability(self) -> str:
        if float(self.cleaned_data["probability"]) > 99.999:
            raise forms.ValidationError(_("Give the probability in percent, such as 95."))
        return str(self.cleaned_data["probability"])

    def read(self, data: dict[str, Any], heading: dict[str, Any]) -> Budget | None:
        model = self.paragraphs("model")
        parts = from_rows(data, self.original, self.mark)
        if bool(data["k"]) != (data["method"] == "fixed"):
            self.add_error("k", _("Give k if the coverage factor is fixed, and only then."))
        if bool(data["copula_dof"]) != (data["copula"] == "student"):
            self.add_error("copula_dof", _("Give these for a Student copula, and only then."))
        if self.errors:
            return None
        coverage = {"k": data["k"]} if data["k"] else {"method": data["method"]}
        draws = {key: data[key] for key in DRAWS} | {"digits": data["validation_digits"]}
        settings = {
            "coverage": _departures(Coverage, coverage | {"probability": from_percent(data["probability"])}),
            "order": None if data["order"] == 1 else data["order"],
            "monte_carlo": _departures(MonteCarlo, draws),
            "rounding": _departures(Rounding, {key: data[key] for key in ("digits", "direction")}),
        }
        budget = Budget.from_data(heading | {"model": model} | parts | settings)
        self.result = evaluate(budget, monte_carlo=False)
        return budget
