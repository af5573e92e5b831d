"""The arithmetic subset of R, to and from models. R code is only ever read as text."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from uncertainty import limits
from uncertainty.expressions import parse_expression
from uncertainty.language.functions import OF_A_NUMBER, TO_AN_ANGLE
from uncertainty.messages import excerpt, gettext_noop, refusal
from uncertainty.operations import BINARY_OPERATORS
from uncertainty.program import Program

R_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.]*"
_WORD = re.compile(
    rf"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)L?|(?P<name>{R_NAME})(?P<call>\s*\()?|%[^%\s]*%"
)
_ASSIGNMENT = re.compile(rf"({R_NAME})\s*(?:<-|=(?!=))(.*)", re.DOTALL)
_SAME_IN_R = ("sqrt", "abs", "atan2", "hypot", "min", "max", *OF_A_NUMBER, *TO_AN_ANGLE)
_FROM_R = {name: name for name in _SAME_IN_R} | {"pmin": "min", "pmax": "max", "ifelse": "when"}
_RESERVED = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA pi"
_SYMBOLS = {operation: symbol for symbol, operation in BINARY_OPERATORS.items()} | {"pow": "^"}
_BINDING = {"add": 0, "sub": 0, "neg": 0, "mul": 1, "div": 1, "pow": 2}
_ATOM = 3


def unused(name: str, taken: set[str]) -> str:
    """Claim a name, numbered if it is taken."""
    candidate, number = name, 1
    while candidate in taken:
        number = number + 1 if number < 20 else max(number + 1, len(taken))
        candidate = f"{name}_{number}"
    taken.add(candidate)
    return candidate


def _statements(code: str) -> Iterator[str]:
    """Split R code into statements, at semicolons and at the ends of lines that are complete."""
    pending = ""
    for piece in html.unescape(code).split(";"):
        pending = f"{pending} {piece.partition('#')[0]}".strip()
        if pending and pending.count("(") <= pending.count(")") and pending[-1] not in "+-*/^=,":
            yield pending
            pending = ""
    if pending:
        yield pending


def _formula(code: str, names: Mapping[str, str]) -> str:
    def translate(word: re.Match[str]) -> str:
        if word["number"]:
            return word["number"]
        if word["call"] and word["name"] in _FROM_R:
            return f"{_FROM_R[word['name']]}("
        if word["call"] or not word["name"]:
            raise refusal(
                gettext_noop("R's '%(name)s' is not supported. Rewrite the expression in real arithmetic."),
                name=excerpt(word["name"] or word[0]),
            )
        if word["name"] not in names:
            raise refusal(
                gettext_noop("'%(name)s' is not a variable of the file. Add it."), name=excerpt(word["name"])
            )
        return names[word["name"]]

    formula = _WORD.sub(translate, code).strip()
    parse_expression(formula)
    return formula


def from_r(code: str, variables: Mapping[str, str], output: str, taken: set[str]) -> tuple[list[str], str]:
    """The equations of one expression, and the name of its output. A name assigned twice is numbered."""
    if len(code) > limits.MODEL_CHARACTERS:
        parse_expression(code)
    names, equations, result = {"pi": "π", **variables}, [], ""
    statements = list(_statements(code))
    if not statements:
        raise refusal(gettext_noop("The expression is empty. Write the formula of the output."))
    for number, statement in enumerate(statements, start=1):
        assignment = _ASSIGNMENT.fullmatch(statement)
        formula = _formula(assignment[2] if assignment else statement, names)
        if assignment:
            result = names[assignment[1]] = unused(assignment[1].replace(".", "_"), taken)
        elif number == len(statements):
            result = unused(output, taken)
        else:
            continue
        equations.append(f"{result} = {formula}")
    return equations, result


def r_name(name: str, taken: set[str]) -> str:
    """A name that R accepts in any locale: δ_T becomes delta_T."""
    letters = [
        unicodedata.name(c).split()[-1].lower() if "GREEK" in unicodedata.name(c, "") else c
        for c in unicodedata.normalize("NFKD", name)
    ]
    plain = re.sub(r"\W", "", "".join(letters).replace(" ", "_"), flags=re.ASCII)
    return unused(plain if plain[:1].isalpha() and plain not in _RESERVED.split() else f"x_{plain}", taken)


def r_number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def to_r(program: Program, output: str, names: Mapping[str, str], reserved: Collection[str]) -> list[str]:
    """The statements that compute an output, with the conversions of units written out."""
    steps = program.leading_to(program.outputs[output])
    uses = Counter(operand for index in steps for operand in program.steps[index].operands)
    written: dict[int, tuple[str, int]] = {}
    statements, taken = [], set(reserved)

    def operand(index: int, least: int) -> str:
        text, binding = written[index]
        return text if binding >= least else f"({text})"

    for index in steps:
        operation, operands, name, constant = program.steps[index]
        binding = _BINDING.get(operation, _ATOM)
        if not operands:
            written[index] = (
                (names[name], _ATOM) if name else (r_number(constant), _ATOM if constant >= 0 else 0)
            )
            continue
        if operation == "heaviside":
            text = f"({operand(operands[0], 0)} {'>=' if program.steps[operands[1]].constant else '>'} 0)"
        elif operation == "below":
            text = f"({operand(operands[0], 0)} < {operand(operands[1], 0)})"
        elif operation == "when" and (condition := program.steps[operands[0]]).operation == "constant":
            # R's ifelse() gives as many values as its condition has, and this has one for all trials.
            text = operand(operands[1 if condition.constant else 2], _ATOM)
        elif operation == "neg":
            text = f"-{operand(operands[0], 1)}"
        elif operation in _SYMBOLS:
            left = operand(operands[0], _ATOM if operation == "pow" else binding)
            text = f"{left} {_SYMBOLS[operation]} {operand(operands[1], binding + 1)}"
        else:
            function = {"min": "pmin", "max": "pmax", "when": "ifelse"}.get(operation, operation)
            text = f"{function}({', '.join(operand(i, 0) for i in operands)})"
        if (uses[index] > 1 or text.count("(") > 15) and index != steps[-1]:
            part = unused("part", taken)
            statements.append(f"{part} = {text}")
            text, binding = part, _ATOM
        written[index] = text, binding
    return [*statements, written[steps[-1]][0]]
