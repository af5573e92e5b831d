"""The exception by which a service refuses something that the user can correct."""

from django.utils.translation import gettext

from uncertainty import BudgetError


class Refusal(Exception):
    """Something the user can put right. The message names the thing, the cause and the cure."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


def explain(error: BudgetError | Refusal) -> str:
    """The error in the user's language."""
    return error.message.render(gettext) if isinstance(error, BudgetError) else str(error)
