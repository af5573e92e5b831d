"""Derivatives of a model as formulas. sympy is handed a tree that is already parsed, and never any text."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy

from uncertainty.expressions import Call, Chain, Equation, Expression, Name, Number, walk
from uncertainty.language.functions import TEMPERATURE_FUNCTIONS
from uncertainty.reference.table import REFERENCE_FUNCTIONS, ReferenceFunction
from uncertainty.tokens import COMPARISONS

# A formula of more parts than this is no use to a reader, and can be slow to derive.
_LONGEST = 300

_STEP = sympy.Function("step")


def _opaque(name: str, slope: Any) -> Any:
    """A function that sympy can differentiate but will not rewrite."""
    return type(name, (sympy.Function,), {"fdiff": lambda self, argindex=1: slope(argindex, *self.args)})


def _slope_of_when(index: int, condition: Any, *branches: Any) -> Any:
    return sympy.S.Zero if index == 1 else _FUNCTIONS["when"](condition, int(index == 2), int(index == 3))


def _reference(function: ReferenceFunction) -> Any:
    """Its derivative is only named, as f′ or ∂f/∂t. Written out, it would fill a page."""
    names = [f"∂{function.name}/∂{argument.name}" for argument in function.arguments]
    names = names if len(names) > 1 else [f"{function.name}′"]
    return _opaque(function.name, lambda index, *arguments: sympy.Function(names[index - 1])(*arguments))


_FUNCTIONS: dict[str, Any] = {
    "neg": lambda x: -x,
    "pow": sympy.Pow,
    "log10": _opaque("log10", lambda _, x: 1 / (x * sympy.log(10))),
    "abs": _opaque("abs", lambda _, x: sympy.Function("sign")(x)),
    "min": _opaque("min", lambda index, a, b: _STEP(b - a if index == 1 else a - b)),
    "max": _opaque("max", lambda index, a, b: _STEP(a - b if index == 1 else b - a)),
    "hypot": lambda *sides: sympy.sqrt(sum(side**2 for side in sides)),
    **{name: _opaque(name, lambda _, x: sympy.S.One) for name in TEMPERATURE_FUNCTIONS},
    "when": _opaque("when", _slope_of_when),
    **{name: _opaque(name, lambda *_: sympy.S.Zero) for name in COMPARISONS},
    **{name: _reference(function) for name, function in REFERENCE_FUNCTIONS.items()},
}


def _to_sympy(expression: Expression) -> Any:
    if isinstance(expression, Number):
        # Powers of exact numbers can grow without bound; those of floats cannot.
        return (
            sympy.Integer(int(expression.value))
            if expression.value in (0, 1)
            else sympy.Float(expression.value)
        )
    if isinstance(expression, Name):
        return sympy.Symbol(expression.name)
    if isinstance(expression, Chain):
        parts = [(operator, _to_sympy(part)) for operator, part in (("", expression.first), *expression.rest)]
        if expression.is_sum:
            return sympy.Add(*(-part if operator == "-" else part for operator, part in parts))
        return sympy.Mul(*(1 / part if operator == "/" else part for operator, part in parts))
    function = _FUNCTIONS.get(expression.function) or getattr(sympy, expression.function)
    arguments = map(_to_sympy, expression.arguments)
    return reduce(function, arguments) if expression.function in ("min", "max") else function(*arguments)


def _joined(first: Expression, rest: list[tuple[str, Expression]]) -> Expression:
    return Chain(first, tuple(rest)) if rest else first


def _is_reciprocal(factor: Any) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Number and factor.exp < 0)


def _from_sympy(formula: Any) -> Expression:
    if formula.is_Add:
        first, *others = sorted(formula.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        signed = [("-", -term) if term.could_extract_minus_sign() else ("+", term) for term in others]
        return Chain(_from_sympy(first), tuple((sign, _from_sympy(term)) for sign, term in signed))
    if formula.as_coeff_Mul()[0].is_negative:
        return Call("neg", (_from_sympy(-formula),))
    if formula.is_Number:
        return Number(f"{float(formula):.12g}", float(formula))
    if formula.is_Mul or _is_reciprocal(formula):
        factors = [f for f in formula.as_ordered_factors() if not (f.is_Number and float(f) == 1)]
        above = [_from_sympy(factor) for factor in factors if not _is_reciprocal(factor)] or [Number("1", 1)]
        below = [_from_sympy(factor.base**-factor.exp) for factor in factors if _is_reciprocal(factor)]
        rest = [("*", factor) for factor in above[1:]]
        if below:
            rest.append(("/", _joined(below[0], [("*", factor) for factor in below[1:]])))
        return _joined(above[0], rest)
    if formula.is_Pow:
        exponent = float(formula.exp) if formula.exp.is_Number else None
        if exponent in (1, 0.5):
            return _from_sympy(formula.base) if exponent == 1 else Call("sqrt", (_from_sympy(formula.base),))
        return Call("pow", (_from_sympy(formula.base), _from_sympy(formula.exp)))
    if formula is sympy.E:
        return Call("exp", (Number("1", 1),))
    if not formula.args:
        return Name(str(formula))
    return Call(type(formula).__name__, tuple(map(_from_sympy, formula.args)))


def _is_short(formula: Any) -> bool:
    parts = zip(range(_LONGEST + 1), sympy.preorder_traversal(formula), strict=False)
    return all(count < _LONGEST and part not in (sympy.nan, sympy.zoo) for count, part in parts)


def _own_slopes(expression: Expression) -> dict[str, Any]:
    """The derivatives of one line by the names in it, term by term; None where a term is too long."""
    terms = [("+", expression)]
    if isinstance(expression, Chain) and expression.is_sum:
        terms = [("+", expression.first), *expression.rest]
    slopes: dict[str, Any] = {}
    for sign, term in terms:
        parts = list(walk(term))
        formula = _to_sympy(term) * (-1 if sign == "-" else 1) if len(parts) < _LONGEST / 3 else None
        for name in {part.name for part in parts if isinstance(part, Name)}:
            known = slopes.get(name, 0)
            slopes[name] = (
                None if formula is None or known is None else known + formula.diff(sympy.Symbol(name))
            )
    return slopes


def derivatives(equations: Sequence[Equation]) -> dict[str, dict[str, Expression | None]]:
    """Each line's derivative by each of its inputs, by the chain rule; None where it is too long."""
    total: dict[str, dict[str, Any]] = {}
    for equation in equations:
        slopes: dict[str, Any] = {}
        for name, own in _own_slopes(equation.expression).items():
            for input, inner in total.get(name, {name: 1}).items():
                known = slopes.get(input, 0)
                slope = None if own is None or inner is None or known is None else known + own * inner
                slopes[input] = slope if slope is not None and _is_short(slope) else None
        total[equation.name] = slopes
    return {
        name: {input: None if slope is None else _from_sympy(slope) for input, slope in slopes.items()}
        for name, slopes in total.items()
    }
