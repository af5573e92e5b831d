"""Errors and warnings, kept as a template and its parameters so that an application can translate them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

Translate = Callable[[str], str]


def gettext_noop(template: str) -> str:
    """Mark a template for xgettext. Templates are %-formatted, so a percent sign is written twice."""
    return template


def untranslated(template: str) -> str:
    return template


@dataclass(frozen=True)
class Message:
    template: str
    params: Mapping[str, "str | int | float | Message"] = field(default_factory=dict)

    def render(self, translate: Translate = untranslated) -> str:
        return translate(self.template) % {
            name: value.render(translate) if isinstance(value, Message) else value
            for name, value in self.params.items()
        }

    def __str__(self) -> str:
        return self.render()

    def to_data(self) -> dict[str, Any]:
        params = {
            name: value.to_data() if isinstance(value, Message) else value
            for name, value in self.params.items()
        }
        return {"template": self.template, "params": params}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Message":
        params = {
            name: cls.from_data(value) if isinstance(value, Mapping) else value
            for name, value in data["params"].items()
        }
        return cls(data["template"], params)


class BudgetError(ValueError):
    """A budget, fit or number that cannot be used. `input` names the input at fault, if there is one."""

    def __init__(self, message: Message, input: str | None = None) -> None:
        super().__init__(message, input)
        self.message = message
        self.input = input

    def __str__(self) -> str:
        return self.message.render()


def say(template: str, /, **params: str | int | float | Message) -> Message:
    """Build a message. Floats are shown to six digits: messages explain, results carry the figures."""
    from uncertainty.rounding import brief  # it reads numbers, whose refusals are messages

    return Message(
        template,
        {name: brief(value) if isinstance(value, float) else value for name, value in params.items()},
    )


def refusal(template: str, /, **params: str | int | float | Message) -> BudgetError:
    return BudgetError(say(template, **params))


@contextmanager
def within(template: str, /, *, input: str | None = None, **params: str | int) -> Iterator[None]:
    """Say where a refusal arose. The template shows the refusal itself as `%(problem)s`."""
    try:
        yield
    except BudgetError as error:
        raise BudgetError(say(template, problem=error.message, **params), input or error.input) from None


def on_line(line: int) -> AbstractContextManager[None]:
    return within(gettext_noop("Model line %(line)s: %(problem)s"), line=line)


def excerpt(value: object) -> str:
    """Quote what a user wrote without letting it flood the message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "…"
    text = str(value)[:61]
    if not text.isprintable():
        text = "".join(c if c.isprintable() or c.isspace() else "?" for c in text)
    return text if len(text) <= 60 else f"{text[:57]}…"


def suggestion(word: str, known: Iterable[str]) -> Message:
    """Point to the nearest known word, or list them all."""
    words = sorted(known)
    same = [candidate for candidate in words if candidate.lower() == word.lower()]
    if nearest := same or get_close_matches(word[:100], words, n=1):
        return say(gettext_noop("Did you mean '%(word)s'?"), word=nearest[0])
    listed = ", ".join(words[:30]) + (", …" if len(words) > 30 else "")
    return say(gettext_noop("Choose from: %(words)s."), words=listed)
