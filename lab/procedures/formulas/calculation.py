"""Formulas of a procedure. The text is parsed into a tree and walked against an allow-list; it never runs."""

import ast
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Protocol
from unicodedata import normalize

import numpy as np
from django.utils.translation import gettext as _

from lab.equipment.datasheet import NoData
from lab.procedures.format.definition import Definition
from lab.procedures.formulas import quantities
from lab.procedures.formulas.functions import POOLING, UNARY
from lab.procedures.formulas.quantities import DividesByZero, Quantity, Unusable, alike, single
from lab.refusal import Refusal

Mention = tuple[str, str]

_OPERATORS: dict[type[ast.AST], Callable[[Quantity, Quantity], Quantity]] = {
    ast.Add: partial(alike, np.add),
    ast.Sub: quantities.subtract,
    ast.Mult: quantities.multiply,
    ast.Div: quantities.divide,
    ast.Pow: quantities.power,
}
_COMPARISONS = {
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
# These take the name of something, and not its value.
LOOKUPS = ("at_zero", "s_between", "s_within", "interpolation")
FUNCTIONS = (*POOLING, *UNARY, *LOOKUPS, "either", "when")
_SYMBOLS = str.maketrans({"^": "**", "−": "-", "×": "*", "·": "*", "\n": " "})

_JOINED = re.compile(rb"(?<![\w.\x80-\xff])([0-9]+),[0-9]+(?![0-9.])")


class Scope(Protocol):
    def value_of(self, name: str) -> Quantity:
        """What a name such as `point` or `block.alpha` stands for."""

    def look_up(self, function: str, name: str) -> Quantity: ...


def calculate(formula: str, scope: Scope) -> Quantity:
    with np.errstate(all="ignore"):
        return _Walk(scope).value(_parse(formula))


def mentioned(formula: str) -> Iterator[Mention]:
    """Each name in the formula, with the function whose first argument it stands in, if any."""
    return _mentions(_parse(formula), "")


def _mentions(node: ast.AST, within: str) -> Iterator[Mention]:
    if name := _name(node):
        yield name, within
    elif isinstance(node, ast.Call):
        function = _name(node.func)
        for position, argument in enumerate(node.args):
            yield from _mentions(argument, function if position == 0 and within != "either" else within)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _mentions(child, within)


def traced(definition: Definition, mentions: Iterable[Mention]) -> list[Mention]:
    """The same, with each input replaced by the names that its estimate comes from."""
    inputs = {normalize("NFKC", name): given for name, given in definition.inputs.items()}
    found = list(dict.fromkeys(mentions))
    for name, _within in found:  # which grows
        for formula in inputs[name].estimate_formulas() if name in inputs else ():
            found += [pair for pair in dict.fromkeys(mentioned(formula)) if pair not in found]
    return [pair for pair in found if pair[0] not in inputs]


def joined_numbers(formula: str) -> Iterator[str]:
    """Each "0,5" that a function of any number of arguments takes for two, as in mean(0,5*reading)."""
    try:
        tree = _parse(formula)
    except Refusal:
        return
    text = _plain(formula).encode()  # the tree counts in bytes
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and _name(call.func) in POOLING:
            for left, right in pairwise(call.args):
                for match in _JOINED.finditer(text):
                    if left.end_col_offset == match.end(1) == right.col_offset - 1:
                        yield match[0].decode()


def _plain(formula: str) -> str:
    return formula.removeprefix("=").strip().translate(_SYMBOLS)


@lru_cache(maxsize=2048)
def _parse(formula: str) -> ast.expr:
    try:
        tree = ast.parse(_plain(formula), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Refusal(_("This formula cannot be read. Check its brackets and operators.")) from None
    if sum(1 for _node in ast.walk(tree)) > 250:
        raise Refusal(_("This formula is too long. Move part of it into an input of its own."))
    return tree


def _name(node: ast.AST) -> str:
    match node:
        case ast.Name(id=name):
            return name
        case ast.Attribute(value=ast.Name(id=owner), attr=name):
            return f"{owner}.{name}"
    return ""


class _Walk:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def value(self, node: ast.expr) -> Quantity:
        try:
            return self._value(node)
        except Unusable as error:
            if isinstance(error, DividesByZero) and isinstance(node, ast.BinOp):
                node = node.right
            error.about = error.about or tuple(_mentions(node, ""))
            raise

    def _value(self, node: ast.expr) -> Quantity:
        if name := _name(node):
            return self.scope.value_of(name)
        match node:
            case ast.Constant(value=int() | float() as number) if abs(number) < 1e100:
                return Quantity.of(number)
            case ast.UnaryOp(op=ast.UAdd()):
                return self.value(node.operand)
            case ast.UnaryOp(op=ast.USub()):
                operand = self.value(node.operand)
                return replace(operand.as_difference(), values=-operand.values)
            case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](self.value(node.left), self.value(node.right))
            case ast.Compare(ops=[comparison], comparators=[right]) if type(comparison) in _COMPARISONS:
                return Quantity(
                    alike(_COMPARISONS[type(comparison)], self.value(node.left), self.value(right)).values
                )
            case ast.Call(func=ast.Name(id=function), keywords=[]):
                return self.call(function, node.args)
            case ast.Tuple():
                raise Refusal(_("A comma is out of place. In a formula the decimal mark is a point."))
        raise Refusal(_("“%(text)s” is not allowed in a formula.") % {"text": ast.unparse(node)})

    def call(self, function: str, arguments: list[ast.expr]) -> Quantity:
        match arguments:
            case [_first, *_others] if function in POOLING:
                return POOLING[function](*map(self.value, arguments))
            case [argument] if function in UNARY:
                return UNARY[function](self.value(argument))
            case [argument] if function in LOOKUPS and _name(argument):
                return self.scope.look_up(function, _name(argument))
            case [condition, if_so, otherwise] if function == "when":
                return self.value(if_so if single(self.value(condition).values) else otherwise)
            case [preferred, fallback] if function == "either":
                try:
                    return self.value(preferred)
                except NoData:
                    return self.value(fallback)
        if function in FUNCTIONS:
            raise Refusal(_("%(function)s() cannot take these arguments.") % {"function": function})
        raise Refusal(
            _("“%(function)s” is not a function. Choose from: %(known)s.")
            % {"function": function, "known": ", ".join(sorted(FUNCTIONS))}
        )
