"""A formula as plain text and as MathML, in the order it was written."""

import unicodedata
from html import escape

from uncertainty.expressions import Call, Chain, Expression, Name, Number
from uncertainty.tokens import COMPARISONS

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa "
    "lambda mu nu xi pi rho sigma tau phi chi psi omega"
)
_LETTERS = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('LAMBDA', 'LAMDA')}")
    for word in _GREEK.split()
    for spelling, case in ((word, "SMALL"), (word.capitalize(), "CAPITAL"))
}


def _binding(expression: Expression) -> int:
    if isinstance(expression, Chain):
        return _SUM if expression.is_sum else _PRODUCT
    if isinstance(expression, Call) and expression.function in COMPARISONS:
        return _COMPARISON
    if isinstance(expression, Call):
        return {"neg": _SUM, "pow": _POWER}.get(expression.function, _ATOM)
    return _ATOM


def _is_negation(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.function == "neg"


def as_text(expression: Expression, least: int = _COMPARISON) -> str:
    """The formula in the syntax of models, bracketed if it binds less tightly than `least`."""
    if _binding(expression) < least:
        return f"({as_text(expression)})"
    if isinstance(expression, Number):
        return expression.text
    if isinstance(expression, Name):
        return expression.name
    if isinstance(expression, Chain):
        own, gap = (_SUM, " ") if expression.is_sum else (_PRODUCT, "")
        rest = (f"{gap}{operator}{gap}{as_text(operand, own + 1)}" for operator, operand in expression.rest)
        return as_text(expression.first, _SUM if _is_negation(expression.first) else own) + "".join(rest)
    first, last = expression.arguments[0], expression.arguments[-1]
    if expression.function in COMPARISONS:
        return f"{as_text(first, _SUM)} {expression.function} {as_text(last, _SUM)}"
    if expression.function == "neg":
        return f"-{as_text(first, _PRODUCT)}"
    if expression.function == "pow":
        return f"{as_text(first, _ATOM)}^{as_text(last, _ATOM)}"
    return f"{expression.function}({', '.join(map(as_text, expression.arguments))})"


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _fenced(inner: str, left: str = "(", right: str = ")") -> str:
    # With no mathematical font, a browser stretches brackets far beyond a subscript.
    tag = "mo" if "<mfrac>" in inner or "<msqrt>" in inner else 'mo stretchy="false"'
    return _row(f"<{tag}>{left}</mo>", inner, f"<{tag}>{right}</mo>")


def _letters(word: str) -> str:
    if word not in _LETTERS and word[:1] in ("d", "D") and word[1:] in _LETTERS:
        word = word[0] + _LETTERS[word[1:]]
    return escape(_LETTERS.get(word, word))


def name_markup(name: str) -> str:
    """L_c as L with a subscript, and alpha as α."""
    base, _, subscript = name.partition("_")
    if not (base and subscript):
        return f"<mi>{_letters(name)}</mi>"
    below = ",".join(map(_letters, subscript.split("_")))
    return f'<msub><mi>{_letters(base)}</mi><mi mathvariant="normal">{below}</mi></msub>'


def _number(text: str) -> str:
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return f"<mn>{escape(text)}</mn>"
    power = f"<msup><mn>10</mn><mn>{str(int(exponent)).replace('-', '−')}</mn></msup>"
    return power if mantissa == "1" else _row(f"<mn>{escape(mantissa)}</mn><mo>×</mo>", power)


def _product(chain: Chain) -> str:
    def side(factors: list[Expression], least: int) -> str:
        return _row("<mo>·</mo>".join(as_markup(factor, least) for factor in factors))

    above = [chain.first, *(operand for operator, operand in chain.rest if operator == "*")]
    below = [operand for operator, operand in chain.rest if operator == "/"]
    sign = ""
    if isinstance(chain.first, Call) and _is_negation(chain.first):
        sign, above[0] = "<mo>−</mo>", chain.first.arguments[0]
    if not below:
        return _row(sign, side(above, _PRODUCT))
    parts = (side(factors, _SUM if len(factors) == 1 else _PRODUCT) for factors in (above, below))
    return _row(sign, f"<mfrac>{''.join(parts)}</mfrac>")


def as_markup(expression: Expression, least: int = _COMPARISON) -> str:
    """One MathML element. All that came from a user is escaped."""
    signed = isinstance(expression, Chain) and _is_negation(expression.first)
    if (_SUM if signed else _binding(expression)) < least:
        return _fenced(as_markup(expression))
    if isinstance(expression, Number):
        return _number(expression.text)
    if isinstance(expression, Name):
        return name_markup(expression.name)
    if isinstance(expression, Chain):
        if not expression.is_sum:
            return _product(expression)
        rest = (
            f"<mo>{sign.replace('-', '−')}</mo>{as_markup(term, _PRODUCT)}" for sign, term in expression.rest
        )
        return _row(as_markup(expression.first, _SUM), *rest)
    function, first = expression.function, expression.arguments[0]
    if function in COMPARISONS:
        sign = f"<mo>{escape(_SIGNS.get(function, function))}</mo>"
        return _row(as_markup(first, _SUM), sign, as_markup(expression.arguments[1], _SUM))
    if function == "neg":
        return _row("<mo>−</mo>", as_markup(first, _PRODUCT))
    if function == "pow":
        base = as_markup(first, _ATOM)
        base = _fenced(base) if isinstance(first, Number) and "e" in first.text.lower() else base
        return f"<msup>{base}{as_markup(expression.arguments[1])}</msup>"
    if function == "sqrt":
        return f"<msqrt>{as_markup(first)}</msqrt>"
    if function == "abs":
        return _fenced(as_markup(first), "|", "|")
    arguments = _row("<mo>,</mo>".join(map(as_markup, expression.arguments)))
    return _row(f"<mi>{'ln' if function == 'log' else escape(function)}</mi>", _fenced(arguments))


def mathml(*parts: str) -> str:
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML" displaystyle="true">{_row(*parts)}</math>'
