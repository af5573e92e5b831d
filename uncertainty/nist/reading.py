"""Reads a NIST Uncertainty Machine file: as the budget it was written from, or with NIST's own figures."""

import math
import re
import warnings
from collections.abc import Callable
from itertools import combinations
from typing import Any

from uncertainty import limits
from uncertainty.assembly import Analysis
from uncertainty.budget import Budget, Coverage
from uncertainty.inputs import about_input
from uncertainty.messages import BudgetError, Message, excerpt, gettext_noop, refusal, say, within
from uncertainty.nist.comments import carried_budget, has_comments, run_settings
from uncertainty.nist.r_code import R_NAME, from_r, unused
from uncertainty.numbers import parse_decimal

Tell = Callable[[Message], object]

# NIST's code for each distribution, and the keys that its parameters fill.
_CODES: dict[int, tuple[str | None, str]] = {
    1: ("beta", "value u"),
    2: ("beta", "shape second_shape"),
    3: ("gamma", "dof"),
    4: ("exponential", "value"),
    5: ("gamma", "value u"),
    6: ("gamma", "shape scale"),
    7: ("normal", "value u"),
    8: ("truncated_normal", "location scale lower upper"),
    9: ("rectangular", "value u"),
    10: ("rectangular", "lower upper"),
    11: ("t", "value sd dof"),
    12: ("t", "value u dof"),
    13: ("triangular", "value u"),
    14: ("triangular", "lower upper"),
    15: ("triangular", "lower mode upper"),
    16: ("rectangular", "value u"),
    17: ("rectangular", "lower upper"),
    18: ("weibull", "value u"),
    19: ("weibull", "shape scale"),
    20: (None, "value"),
    21: ("beta", "value u lower upper"),
    22: ("beta", "shape second_shape lower upper"),
    23: ("lognormal", "value u"),
}
_SAMPLES = 24
_UNSUPPORTED = {0: "Bernoulli", 26: "asymmetric", 27: "binomial", 28: "negative binomial", 29: "Poisson"}
_SETTINGS = ("version", "seed", "nbvar", "nbreal", "outputfile", "symmetrical", "correlation", "copula")
_LINE = re.compile(r"(\w+)\s*[=;](.*)")


def is_nist(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*(nbVar[ \t]*=[ \t]*\d+[ \t]*$|variable0[ \t]*=[^;\n]*;)", text))


def _number(text: str) -> float:
    infinite = text.strip().lower().lstrip("+-") in ("inf", "infinity")
    return float(text) if infinite else float(parse_decimal(text))


def _fields(text: str) -> list[str]:
    return [field.strip() for field in text.strip().rstrip(";").split(";")]


def _input(code: float, parameters: list[str]) -> dict[str, Any]:
    if code == _SAMPLES:
        # One field with commas in it is a list; among several fields a comma is a decimal mark.
        samples = re.split(r"[,\s]+", parameters[0]) if len(parameters) == 1 else parameters
        return {"distribution": "samples", "samples": samples}
    if code not in _CODES:
        raise refusal(
            gettext_noop("NIST's distribution '%(name)s' is not supported. Give samples from it instead."),
            name=_UNSUPPORTED[int(code)] if code in _UNSUPPORTED else code,
        )
    distribution, keys = _CODES[int(code)]
    if len(parameters) != len(keys.split()):
        raise refusal(
            gettext_noop("Distribution %(code)s takes these parameters: %(keys)s. The file has %(count)s."),
            code=code,
            keys=", ".join(keys.split()),
            count=len(parameters),
        )
    given = dict(zip(keys.split(), map(_number, parameters), strict=True))
    if code == 3:
        given = {"shape": given["dof"] / 2, "scale": 2.0}
    elif code == 8:
        given = {
            key: value for key, value in given.items() if math.isfinite(value) or key in ("location", "scale")
        }
    elif code == 12 and given["dof"] > 2:  # NIST's first order uses the standard deviation, not the scale
        given["sd"] = given.pop("u") / math.sqrt(1 - 2 / given["dof"])
    return {"distribution": distribution, **given} if distribution else given


def _lines(text: str) -> tuple[dict[str, str], list[str], list[str]]:
    settings: dict[str, str] = {}
    variables, expressions = [], []
    for number, line in enumerate(text.splitlines(), start=1):
        match = _LINE.fullmatch(line.strip())
        key = match[1].lower() if match else ""
        if match and re.fullmatch(r"variable\d+", key):
            variables.append(match[2])
        elif match and key == "expression":
            expressions.append(match[2])
        elif match and key in (*_SETTINGS, "copulavalue", "correlationvalue") and key not in settings:
            settings[key] = match[2].strip()
        elif line.strip() and not line.lstrip().startswith("#"):
            raise refusal(
                gettext_noop("Line %(line)s, '%(text)s', is repeated or no part of a NIST file. Remove it."),
                line=number,
                text=excerpt(line.strip()),
            )
    return settings, variables, expressions


def _correlations(settings: dict[str, str], inputs: dict[str, dict[str, Any]]) -> dict[str, Any]:
    switch = settings.get("correlation", "false").lower()
    if switch == "false" or (switch == "true" and len(inputs) < 2):
        return {}
    pairs, given = list(combinations(inputs, 2)), _fields(settings.get("correlationvalue", ""))
    copula = settings.get("copula", "0")
    if switch != "true" or copula not in ("0", "1") or len(given) != len(pairs) or not all(given):
        raise refusal(
            gettext_noop(
                "The correlations are incomplete. They need correlation=true, copula=0 or 1, and a "
                "correlationValue line with %(count)s coefficients."
            ),
            count=len(pairs),
        )
    # A constant has a row in NIST's matrix, but nothing to correlate.
    stated = [
        [a, b, r]
        for (a, b), r in zip(pairs, map(_number, given), strict=True)
        if r and "distribution" in inputs[a] and "distribution" in inputs[b]
    ]
    # NIST puts the coefficients into the copula as they are.
    drawn = (
        {"copula": "student", "copula_dof": settings.get("copulavalue")}
        if copula == "1"
        else {"copula": "gaussian"}
    )
    return {"correlations": stated, "monte_carlo": drawn}


def warn(note: Message) -> None:
    warnings.warn(str(note), stacklevel=3)


def read_nist(text: str, *, tell: Tell = warn) -> Budget:
    """Read a NIST file, calling `tell` with any notes. Raises BudgetError for what a budget cannot hold."""
    settings, variables, expressions = _lines(text)
    if carried := carried_budget(text):
        return _with_edited_run(carried, settings)
    budget = _from_lines(settings, variables, expressions)
    if has_comments(text):
        tell(
            say(
                gettext_noop(
                    "The file was edited after Traza wrote it, so only NIST's lines were read. The units, "
                    "readings, coverage and tolerances in its comments were not, and u and U may differ."
                )
            )
        )
    return _counting_t_once(budget, tell)


def _with_edited_run(budget: Budget, settings: dict[str, str]) -> Budget:
    stated = {"trials": settings.get("nbreal"), "seed": settings.get("seed")}
    written = run_settings(budget)
    edited = {key: text for key, text in stated.items() if text and _number(text) != written[key]}
    return budget.with_monte_carlo(**edited) if edited else budget


def _counting_t_once(budget: Budget, tell: Tell) -> Budget:
    """Use convolution for k, since NIST has already widened a t distribution's u for few readings."""
    widened = [name for name, given in budget.inputs.items() if given.sd]
    if not widened:
        return budget
    coverage = Coverage(probability=budget.coverage.probability, method="convolution")
    convolved = budget.model_copy(update={"coverage": coverage})
    try:
        Analysis(convolved)
    except BudgetError:  # convolution takes no correlated t, and any other fault will show again
        tell(
            say(
                gettext_noop(
                    "U is too large: both NIST's u and Student's k allow for the few degrees of freedom of "
                    "%(names)s. Use the Monte Carlo interval, as NIST's site does."
                ),
                names=excerpt(", ".join(widened)),
            )
        )
        return budget
    return convolved


def _from_lines(settings: dict[str, str], variables: list[str], expressions: list[str]) -> Budget:
    if not expressions or len(variables) != _number(settings.get("nbvar", str(len(variables)))):
        raise refusal(
            gettext_noop(
                "The NIST file needs an expression, and as many variables as nbVar says. Save it again."
            )
        )
    if len(variables) > limits.INPUTS or len(expressions) > limits.OUTPUTS:
        raise refusal(
            gettext_noop("The file has more than %(inputs)s variables or %(outputs)s expressions. Split it."),
            inputs=limits.INPUTS,
            outputs=limits.OUTPUTS,
        )
    names: dict[str, str] = {}
    inputs, taken = {}, {"π"}
    for variable in variables:
        name, *fields = _fields(variable)
        with about_input(name):
            if name in names or not fields or not re.fullmatch(R_NAME, name):
                raise refusal(gettext_noop("Each variable needs a name of its own, a code and parameters."))
            names[name] = unused(name.replace(".", "_"), taken)
            inputs[names[name]] = _input(_number(fields[0]), fields[1:])
    model, outputs = [], []
    for number, expression in enumerate(expressions, start=1):
        with within(gettext_noop("Expression %(number)s: %(problem)s"), number=number):
            equations, output = from_r(
                expression, names, "y" if len(expressions) == 1 else f"y{number}", taken
            )
        model += equations
        outputs.append(output)
    correlated = _correlations(settings, inputs)
    run = {
        "trials": settings.get("nbreal"),
        "seed": settings.get("seed"),
        **correlated.get("monte_carlo", {}),
    }
    return Budget.from_data(
        {
            "format": 1,
            "model": "\n".join(model),
            "inputs": inputs,
            "outputs": {output: {} for output in outputs},
            "correlations": correlated.get("correlations"),
            "coverage": {"probability": 0.95},
            "monte_carlo": run,
        }
    )
