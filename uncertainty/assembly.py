"""Puts the GUM, a simulation if there is one, rounding and conformity together into a Result."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass

from uncertainty import advice
from uncertainty.budget import Budget, Output
from uncertainty.conformity import decide, finite
from uncertainty.coverage import CoverageFactor, coverage_factor
from uncertainty.gum import Propagated, Propagation
from uncertainty.messages import gettext_noop, refusal
from uncertainty.model import about_output
from uncertainty.reporting import report, statement
from uncertainty.results import (
    AnovaResult,
    BudgetLine,
    GumFigures,
    InputResult,
    Interval,
    MonteCarloResult,
    OutputResult,
    Result,
    ResultWarning,
    SecondOrder,
)
from uncertainty.rounding import numerical_tolerance
from uncertainty.sizes import resolve_size
from uncertainty.validation import validate

Correlations = dict[str, dict[str, float | None]]


@dataclass(frozen=True)
class Simulated:
    """What a simulation says about one output."""

    figures: MonteCarloResult
    # Of the kind that the budget chose, and at the probability that the GUM's k gives.
    interval: Interval
    cdf: Callable[[float], float]


@dataclass(frozen=True)
class _Adopted:
    """The figures that go on the certificate."""

    value: float
    u: float
    k: float
    U: float
    cdf: Callable[[float], float]
    lopsided: Interval | None = None


class Analysis:
    """Everything that can be computed without a simulation. Building it checks the whole budget."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.propagation = Propagation(budget)
        self.factors = {
            name: coverage_factor(self.propagation, output)
            for name, output in self.propagation.outputs.items()
        }
        settings = budget.monte_carlo
        if budget.coverage.method == "monte_carlo" and settings.trials == 0:
            raise refusal(
                gettext_noop("Reporting by Monte Carlo needs trials. Remove monte_carlo.trials = 0.")
            )
        if settings.trials in range(1, 10):
            raise refusal(gettext_noop("Monte Carlo needs at least 10 trials, or 0 for none."))
        if (settings.copula == "student") != (settings.copula_dof is not None):
            raise refusal(
                gettext_noop("monte_carlo.copula_dof goes with copula = 'student'. Give both or neither.")
            )

    def result(
        self,
        simulated: Mapping[str, Simulated] | None = None,
        correlations: Correlations | None = None,
        notes: Sequence[ResultWarning] = (),
    ) -> Result:
        propagation = self.propagation
        warnings = [*advice.about_inputs(propagation), *advice.about_model(propagation), *notes]
        outputs = {}
        for name, output in propagation.outputs.items():
            draws = simulated[name] if simulated else None
            with about_output(name):
                outputs[name] = self._output(output, self.factors[name], draws)
            warnings += advice.about_output(
                propagation, output, self.factors[name], outputs[name].monte_carlo
            )
        return Result(
            title=self.budget.title,
            inputs={name: self._input(name) for name in propagation.quantities},
            outputs=outputs,
            correlations=correlations or self._correlations(),
            warnings=warnings,
        )

    def _correlations(self) -> Correlations:
        outputs = self.propagation.outputs.values()
        table = {
            a.name: {b.name: self.propagation.correlation(a, b) for b in outputs if b is not a}
            for a in outputs
        }
        return table if len(table) > 1 else {}

    def _input(self, name: str) -> InputResult:
        quantity = self.propagation.quantities[name]
        return InputResult(
            value=quantity.value,
            u=self.propagation.input_u(name),
            unit=quantity.unit,
            description=self.budget.inputs[name].description,
            anova=AnovaResult.from_data(asdict(quantity.anova)) if quantity.anova else None,
        )

    def _lines(self, output: Propagated) -> list[BudgetLine]:
        variance, quantities = output.first_order_u**2, self.propagation.quantities
        return [
            BudgetLine(
                input=component.input,
                source=component.name,
                description=component.description,
                type=component.type,
                distribution=component.shape,
                value=quantities[component.input].value,
                unit=quantities[component.input].unit,
                u=component.u,
                dof=finite(component.dof),
                sensitivity=output.sensitivities[component.input],
                contribution=contribution + 0.0,
                share=output.variances[component] / variance + 0.0 if variance else 0.0,
            )
            for component, contribution in output.contributions.items()
        ]

    def _from_simulation(self, gum: GumFigures, simulated: Simulated) -> _Adopted:
        """The figures to report by Monte Carlo.

        If the mean does not exist the median is used, and if u does not, the GUM's u (or U/k, if that is 0).
        """
        figures, (low, high) = simulated.figures, simulated.interval
        value = figures.median if figures.mean is None else figures.mean
        reach, U = max(value - low, high - value), (high - low) / 2
        # Lopsided is what would show after rounding. U is then the longer arm, to cover the interval.
        lopsided = reach - U > max(numerical_tolerance(U, self.budget.rounding.digits), 0.01 * U)
        U = reach if lopsided else U
        u = (gum.u or U / gum.k) if figures.u is None else figures.u
        return _Adopted(value, u, U / u if u else gum.k, U, simulated.cdf, (low, high) if lopsided else None)

    def _output(
        self, output: Propagated, factor: CoverageFactor, simulated: Simulated | None
    ) -> OutputResult:
        budget, unit = self.budget, self.propagation.program.units[output.name]
        settings = budget.outputs.get(output.name) or Output()
        gum = GumFigures(value=output.value, u=output.u, k=factor.k, U=factor.k * output.u)
        by_simulation = budget.coverage.method == "monte_carlo"
        if by_simulation and simulated:
            adopted = self._from_simulation(gum, simulated)
        else:
            adopted = _Adopted(gum.value, gum.u, gum.k, gum.U, lambda x: factor.cdf((x - gum.value) / gum.u))
        value = adopted.value
        minimum = resolve_size(settings.minimum_U or 0.0, estimate=value, unit=unit)
        floored = minimum > adopted.U * (1 + 1e-12)
        U = max(adopted.U, minimum)
        # A laboratory that may not claim a smaller U may not claim the smaller u behind it either.
        u = U / adopted.k if floored and adopted.k else adopted.u
        lopsided = adopted.lopsided
        if lopsided and minimum:
            ends = min(lopsided[0], value - minimum), max(lopsided[1], value + minimum)
            lopsided = None if floored else ends
        reported = report(
            budget.rounding,
            value=value,
            noise=output.noise,
            u=u,
            U=U,
            minimum_U=minimum,
            k=adopted.k,
            probability=factor.probability,
            unit=unit,
            interval=lopsided,
        )
        decision = None
        if settings.tolerance:
            below = (lambda x: factor.cdf((x - value) / u)) if floored else adopted.cdf
            decision = decide(settings.tolerance, value=value, u=u, U=U, noise=output.noise, below=below)
        second_order_u = None if self.propagation.groups else output.second_order_u
        return OutputResult(
            unit=unit,
            description=settings.description,
            value=value,
            u=adopted.u,
            dof=None if math.isinf(output.dof) else output.dof,
            k=adopted.k,
            probability=factor.probability,
            coverage_method="monte_carlo" if by_simulation and simulated else factor.method,
            provisional=by_simulation and not simulated,
            U=U,
            U_calculated=adopted.U,
            floored=floored,
            relative_U=finite(U / abs(value)) if abs(value) > output.noise else None,
            reported=reported,
            statement=statement(output.name, reported, unit),
            sensitivities={name: output.sensitivities.get(name, 0.0) for name in budget.inputs},
            budget=self._lines(output),
            gum=gum,
            second_order=None if second_order_u is None else SecondOrder(u=second_order_u),
            monte_carlo=simulated.figures if simulated else None,
            validation=simulated
            and validate(
                gum,
                mean=simulated.figures.mean,
                u=simulated.figures.u,
                interval=simulated.interval,
                digits=budget.monte_carlo.digits,
                noise=output.noise,
            ),
            decision=decision,
        )
