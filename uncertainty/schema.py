"""What budgets and fits share: the kinds of number they hold, and refusals in words instead of pydantic's."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Annotated, Any, ClassVar, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from uncertainty import limits
from uncertainty.messages import BudgetError, Message, excerpt, gettext_noop, refusal, say, suggestion
from uncertainty.numbers import out_of_range, parse_decimal


def _number(value: object) -> float:
    if isinstance(value, str):
        return float(parse_decimal(value))
    number = math.nan
    if isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 400 else float(value)
    if value is None:
        raise refusal(gettext_noop("It is empty. Give a number, or remove the entry."))
    if math.isnan(number):
        raise refusal(gettext_noop("'%(text)s' is not a number. Give one number."), text=excerpt(value))
    if number and not limits.SMALLEST <= abs(number) <= limits.LARGEST:
        raise out_of_range(value)
    return number


def whole_number(value: object) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    number = parse_decimal(value) if isinstance(value, str) else _number(value)
    if number != int(number):
        raise refusal(gettext_noop("'%(text)s' must be a whole number."), text=excerpt(value))
    return int(number)


def _size(value: object) -> float | str:
    return value if isinstance(value, str) else _number(value)


def _dof(value: object) -> float | None:
    infinite = isinstance(value, float | str) and value in (math.inf, "inf", "∞")
    return None if infinite or value is None else _number(value)


def _probability(value: object) -> float:
    probability = _number(value)
    if not 0.01 <= probability <= 0.99999:
        raise refusal(
            gettext_noop("%(value)s is not a probability from 0.01 to 0.99999. Write 95 %% as 0.95."),
            value=probability,
        )
    return probability


def _format(value: object) -> int:
    if whole_number(value) != 1:
        raise refusal(gettext_noop("This version reads format 1 only. Upgrade it to read a later format."))
    return 1


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Whole = Annotated[int, BeforeValidator(whole_number)]
Size = Annotated[float | str, BeforeValidator(_size)]
Dof = Annotated[Annotated[float, Field(ge=0.1)] | None, BeforeValidator(_dof)]
Probability = Annotated[float, BeforeValidator(_probability)]
Format = Annotated[int, BeforeValidator(_format)]
Readings = Annotated[list[Number], Field(max_length=limits.READINGS, fail_fast=True)]


class Table(BaseModel):
    """A table of a file: immutable, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    # In TOML, a key of the whole file that is written below a [heading] lands in that heading's table.
    keys_from_above: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: object) -> object:
        if not isinstance(data, Mapping):
            return data
        known = cls.model_fields
        for key in data:
            if key in cls.keys_from_above:
                raise refusal(
                    gettext_noop("'%(key)s' belongs to the whole budget. Move it above the first [heading]."),
                    key=key,
                )
            if key not in known:
                raise refusal(
                    gettext_noop("'%(key)s' is not a known key. %(hint)s"),
                    key=excerpt(key),
                    hint=suggestion(excerpt(key), known),
                )
        # A null in JSON, as a form sends for an empty field, is a key that was not given.
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Read plain data, as it comes from TOML or JSON. Raises BudgetError."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _in_words(error.errors(include_url=False)[0]) from None

    def to_data(self) -> dict[str, Any]:
        """Plain data with only the keys that were given."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def one_of(choices: Any, **aliases: str) -> BeforeValidator:
    """Accept a word of a Literal however it is capitalised or hyphenated, and suggest the nearest."""
    known = {choice.lower(): choice for choice in get_args(choices)}

    def choose(value: object) -> str:
        word = excerpt(value).strip().lower().replace("-", "_").replace(" ", "_")
        if word not in known | aliases:
            raise refusal(
                gettext_noop("'%(text)s' is not one of the choices. %(hint)s"),
                text=excerpt(value),
                hint=suggestion(word, known.values()),
            )
        return str((known | aliases)[word])

    return BeforeValidator(choose)


_PROBLEMS = {
    "missing": gettext_noop("It is missing. Add it."),
    "greater_than": gettext_noop("It must be above %(gt)s."),
    "greater_than_equal": gettext_noop("It must be at least %(ge)s."),
    "less_than_equal": gettext_noop("It must be at most %(le)s."),
    "too_long": gettext_noop("It has more than the limit of %(max_length)s entries."),
    "too_short": gettext_noop("It has too few entries. Give at least %(min_length)s."),
    "string_type": gettext_noop("It must be text, in quotes."),
    "string_unicode": gettext_noop("It holds a broken character. Type it again."),
    **dict.fromkeys(("list_type", "tuple_type"), gettext_noop("It must be a list, in square brackets.")),
    **dict.fromkeys(("dict_type", "model_type"), gettext_noop("It must be a table of keys and values.")),
}


def problem_in(error: ErrorDetails) -> Message:
    """One of pydantic's errors in words, without its place."""
    context = error.get("ctx", {})
    if isinstance(cause := context.get("error"), BudgetError):
        return cause.message
    if error["type"] in _PROBLEMS:
        return say(_PROBLEMS[error["type"]], **context)
    return say(gettext_noop("'%(text)s' is not allowed here."), text=excerpt(error["input"]))


def _path(location: tuple[int | str, ...]) -> Iterator[str]:
    for step in location:
        if isinstance(step, int):
            yield f" #{step + 1}"
        elif not step.startswith("<"):  # the tags of unions are no part of the file
            yield f".{excerpt(step)}"


def _in_words(error: ErrorDetails) -> BudgetError:
    location = error["loc"]
    if not location:
        return BudgetError(problem_in(error))
    name = str(location[1]) if location[0] == "inputs" and len(location) > 1 else None
    where = "".join(_path(location)).lstrip(".")
    return BudgetError(
        say(gettext_noop("At %(where)s: %(problem)s"), where=where, problem=problem_in(error)), name
    )
