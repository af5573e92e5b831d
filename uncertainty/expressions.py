"""The grammar of models and of procedures' formulas. Text becomes a tree, and is never executed."""

import math
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from uncertainty import limits
from uncertainty.commas import DecimalCommaWarning, decimal_commas
from uncertainty.language.functions import FUNCTIONS
from uncertainty.messages import BudgetError, Message, excerpt, gettext_noop, refusal, say, suggestion
from uncertainty.messages import on_line as on_line
from uncertainty.numbers import parse_decimal
from uncertainty.operations import BINARY_OPERATORS, OPERATIONS, calculate
from uncertainty.reference.table import REFERENCE_FUNCTIONS
from uncertainty.tokens import COMPARISONS, NUMBER, SYMBOLS, TOKEN
from uncertainty.tokens import NAME as NAME

PI = ("pi", "π")


@dataclass(frozen=True)
class Number:
    text: str
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function, a comparison such as "<", "neg" for a leading minus, or "pow" for a power."""

    function: str
    arguments: tuple["Expression", ...]
    # Why it cannot be calculated. Only a procedure's formula is parsed in spite of that.
    fault: Message | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Chain:
    """Terms joined by + and −, or factors by * and /. It is flat, so a long sum is not a deep tree."""

    first: "Expression"
    rest: tuple[tuple[str, "Expression"], ...]

    @property
    def is_sum(self) -> bool:
        return self.rest[0][0] in "+-"


Expression = Number | Name | Call | Chain


@dataclass(frozen=True)
class Equation:
    line: int
    name: str
    expression: Expression


def canonical(name: str) -> str:
    """One spelling for names that look the same, such as the micro sign and the Greek mu."""
    return unicodedata.normalize("NFC", name).replace("µ", "μ").replace("∆", "Δ")


def _misplaced_comma() -> BudgetError:
    return refusal(gettext_noop("A comma is out of place. In a formula the decimal mark is a point."))


class _Parser:
    def __init__(self, text: str, *, in_procedure: bool = False) -> None:
        self.in_procedure = in_procedure
        self.tokens = [*TOKEN.findall(text), ""]
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> str:
        return self.tokens[self.position]

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1]

    def whole(self) -> Expression:
        expression = self.comparison()
        if self.next:
            raise self.unexpected()
        return expression

    def comparison(self) -> Expression:
        result, fault = self.sum(), None
        while self.next in COMPARISONS:
            result = Call(self.take(), (result, self.sum()), self.postponed(fault))
            fault = say(gettext_noop("Compare two things at a time. For a range, write (a < x)*(x < b)."))
        return result

    def chain(self, operators: tuple[str, str], operand: Callable[[], Expression]) -> Expression:
        first, rest = operand(), []
        while self.next in operators:
            rest.append((self.take(), operand()))
        return Chain(first, tuple(rest)) if rest else first

    def sum(self) -> Expression:
        return self.chain(("+", "-"), lambda: self.chain(("*", "/"), self.factor))

    def factor(self) -> Expression:
        self.depth += 1
        if self.depth > limits.MODEL_NESTING:
            raise refusal(
                gettext_noop("The formula nests deeper than %(limit)s levels. Split it over several lines."),
                limit=limits.MODEL_NESTING,
            )
        if self.next in ("+", "-"):
            result = Call("neg", (self.factor(),)) if self.take() == "-" else self.factor()
        else:
            result = self.atom()
            if self.next in ("^", "**"):
                self.take()
                result = Call("pow", (result, self.factor()))
        self.depth -= 1
        return result

    def atom(self) -> Expression:
        if NUMBER.fullmatch(self.next):
            text = self.take()
            return Number(text, float(parse_decimal(text)))
        if NAME.fullmatch(self.next):
            name = self.take()
            if self.in_procedure and self.next == "." and NAME.fullmatch(self.tokens[self.position + 1]):
                name += self.take() + self.take()
            return self.call(name) if self.next == "(" else Name(name)
        if self.next != "(":
            raise self.unexpected()
        self.take()
        inner = self.comparison()
        self.close()
        return inner

    def call(self, name: str) -> Call:
        fault = self.postponed(self.fault_in_name(name))
        self.take()
        arguments, between_digits = [self.comparison()], False
        while self.next == ",":
            before, _, after = self.tokens[self.position - 1 : self.position + 2]
            between_digits |= before.isdigit() and after[:1].isdigit()
            self.take()
            arguments.append(self.comparison())
        self.close()
        fault = fault or self.postponed(self.fault_in_count(name, len(arguments), between_digits))
        return Call("log" if name == "ln" else name, tuple(arguments), fault)

    def postponed(self, fault: Message | None) -> Message | None:
        """A model is refused at once. A procedure's formula may never take the branch with the fault."""
        if fault and not self.in_procedure:
            raise BudgetError(fault)
        return fault

    def fault_in_name(self, name: str) -> Message | None:
        known = [key for key, function in FUNCTIONS.items() if function.in_models or self.in_procedure]
        if name in known:
            return None
        if name in FUNCTIONS:
            template = gettext_noop(
                "%(name)s() works on a procedure's readings and records, and a model has one number for "
                "each input. Work it out in an input, and use that input here."
            )
            return say(template, name=name)
        template = gettext_noop("'%(name)s' is not a known function; to multiply, write *. %(hint)s")
        return say(template, name=excerpt(name), hint=suggestion(name, known))

    def fault_in_count(self, name: str, given: int, between_digits: bool) -> Message | None:
        wanted = FUNCTIONS[name].least_arguments(in_procedure=self.in_procedure)
        if FUNCTIONS[name].takes_more:
            template = gettext_noop("%(name)s() needs two arguments or more.")
            return say(template, name=name) if given < wanted else None
        if given > wanted and between_digits:
            return _misplaced_comma().message
        template = gettext_noop("%(name)s() takes %(wanted)s argument(s), not %(given)s.")
        return say(template, name=name, wanted=wanted, given=given) if given != wanted else None

    def close(self) -> None:
        if not self.next:
            raise refusal(gettext_noop("A bracket is left open. Add the missing ')'."))
        if self.next != ")":
            raise self.unexpected()
        self.take()

    def unexpected(self) -> BudgetError:
        if not self.next:
            return refusal(gettext_noop("The formula ends too soon. Add the missing number or name."))
        if self.next == ",":
            return _misplaced_comma()
        if self.next == "(" or NAME.fullmatch(self.next) or NUMBER.fullmatch(self.next):
            template = gettext_noop("An operator is missing before '%(text)s'. To multiply, write *.")
        else:
            template = gettext_noop(
                "'%(text)s' is out of place. Use numbers, names, functions, round brackets and + - * / ^."
            )
        return refusal(template, text=excerpt(self.next))


def _tidy(text: str) -> str:
    if len(text) > limits.MODEL_CHARACTERS:
        raise refusal(
            gettext_noop("The model is longer than %(limit)s characters. Split it into several budgets."),
            limit=limits.MODEL_CHARACTERS,
        )
    return canonical(text).translate(SYMBOLS)


@lru_cache(maxsize=512)
def parse_expression(text: str, *, in_procedure: bool = False) -> Expression:
    """A procedure's formula may also name figures, as in `block.alpha`, and call functions of readings."""
    return _Parser(_tidy(text).partition("#")[0], in_procedure=in_procedure).whole()


@lru_cache(maxsize=128)
def parse_model(text: str) -> tuple[Equation, ...]:
    equations = []
    for line, written in enumerate(_tidy(text).splitlines(), start=1):
        code = written.partition("#")[0].strip()
        if not code:
            continue
        name, equals, formula = (part.strip() for part in code.partition("="))
        with on_line(line):
            if not equals or not NAME.fullmatch(name):
                raise refusal(
                    gettext_noop("'%(text)s' is not an equation. Write it as name = formula."),
                    text=excerpt(code),
                )
            equations.append(Equation(line, name, _Parser(formula).whole()))
    if not equations:
        raise refusal(gettext_noop("The model has no equation. Write one such as y = a + b."))
    return tuple(equations)


def walk(expression: Expression) -> Iterator[Expression]:
    yield expression
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from walk(argument)
    elif isinstance(expression, Chain):
        yield from walk(expression.first)
        for _, operand in expression.rest:
            yield from walk(operand)


def names_in(expression: Expression) -> list[str]:
    """The names in order of first use, `pi` included."""
    return list(dict.fromkeys(part.name for part in walk(expression) if isinstance(part, Name)))


def evaluate_expression(text: str, names: Mapping[str, float]) -> float:
    """The value of one formula without units. A comma that may be a decimal mark issues a Python warning.

    >>> evaluate_expression("height*play/length", {"height": 40, "play": 0.015, "length": 60})
    0.01
    """
    known = dict.fromkeys(PI, math.pi) | {canonical(name): value for name, value in names.items()}

    def value_of(part: Expression) -> float:
        if isinstance(part, Number):
            return part.value
        if isinstance(part, Name):
            if part.name not in known:
                raise refusal(
                    gettext_noop("'%(name)s' has no value. %(hint)s"),
                    name=excerpt(part.name),
                    hint=suggestion(part.name, known),
                )
            return calculate("add", float(known[part.name]), 0.0)
        if isinstance(part, Chain):
            value = value_of(part.first)
            for operator, operand in part.rest:
                value = calculate(BINARY_OPERATORS[operator], value, value_of(operand))
            return value
        if part.function == "when":
            return value_of(part.arguments[1 if value_of(part.arguments[0]) else 2])
        value, *others = map(value_of, part.arguments)
        if part.function in COMPARISONS:
            return float(COMPARISONS[part.function](value, *others))
        if part.function in REFERENCE_FUNCTIONS:
            value, messages = REFERENCE_FUNCTIONS[part.function].calculate([value, *others])
            for message in messages:
                warnings.warn(str(message), stacklevel=1)
            return value
        if part.function == "hypot":
            return math.hypot(value, *others)
        if part.function not in OPERATIONS:
            raise refusal(
                gettext_noop("%(name)s() needs a unit, which this formula has not. Write out the offset."),
                name=part.function,
            )
        for other in others or [0.0]:
            value = calculate(part.function, value, other)
        return value

    expression = parse_expression(text)
    for message in decimal_commas(text):
        warnings.warn(str(message), DecimalCommaWarning, stacklevel=2)
    return value_of(expression)
