"""How the API says no: one shape of JSON, whatever the cause."""

from collections.abc import Mapping

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from ninja.errors import HttpError, ValidationError
from pydantic import BaseModel, Field

from lab.audit.records import Conflict
from lab.measurements.lifecycle import ChangedSinceSeen
from lab.refusal import Refusal
from lab.validation import Faults

_LATER = {"Retry-After": "5"}


class Problem(BaseModel):
    code: str = Field(description="For programs: it does not change with the language.")
    detail: str = Field(description="For people: the cause and the cure.")
    fields: dict[str, list[str]] = Field(
        description="What is wrong with each field, such as `readings.0.value`."
    )


class Declined(Exception):
    def __init__(
        self, status: int, code: str, detail: str = "", fields: Mapping[str, list[str]] | None = None
    ) -> None:
        self.status, self.code, self.fields = status, code, dict(fields or {})
        told = (f"{name}: {' '.join(messages)}" for name, messages in list(self.fields.items())[:3])
        super().__init__(" ".join(filter(None, [detail, *told])))

    def response(self) -> JsonResponse:
        problem = Problem(code=self.code, detail=str(self), fields=self.fields)
        headers = {401: {"WWW-Authenticate": "Bearer"}, 429: _LATER, 503: _LATER}.get(self.status)
        return JsonResponse(problem.model_dump(), status=self.status, headers=headers)


def invalid(field: str, message: str) -> Declined:
    return Declined(422, "invalid", fields={field: [message]})


def forbidden() -> Declined:
    return Declined(403, "forbidden", _("The role of this token's owner does not allow this."))


def _of_the_shape(error: ValidationError) -> Declined:
    plainer = {
        "extra_forbidden": _("There is no field of this name."),
        "missing": _("This field is required."),
        "string_type": _("Send this as text, in quotes. A number then keeps its trailing zeros."),
        "model_type": _("Send a JSON object."),
    }
    fields: dict[str, list[str]] = {}
    for fault in error.errors:
        # A place begins with "body" or "query", and in a body goes on with the view's name for it.
        where, *place = fault["loc"]
        name = ".".join(map(str, place[1:] if where == "body" else place[-1:])) or where
        message = plainer.get(fault["type"]) or fault["msg"].removeprefix("Value error, ").rstrip(".") + "."
        fields.setdefault(name, []).append(message)
    return Declined(422, "invalid", fields=fields)


def _declined(error: Exception) -> Declined:
    match error:
        case Declined():
            return error
        case ValidationError():
            return _of_the_shape(error)
        case Faults():
            return Declined(422, "invalid", fields=error.fields)
        case HttpError():
            why = _("The body is not JSON that can be read: %(why)s") % {"why": error.__cause__}
            return Declined(400, "unreadable", why)
        case Http404():
            return Declined(404, "not_found", _("There is no record with this id."))
        case PermissionDenied():
            return forbidden()
        case Conflict():
            why = _("The record has changed, and is now at revision %(revision)d. Read it again.")
            return Declined(409, "conflict", why % {"revision": error.revision})
        case ChangedSinceSeen():
            return Declined(409, "conflict", str(error))
        case Refusal(field=str(field)):
            return invalid("procedure" if field == "version" else field, str(error))
        case Refusal():
            return Declined(409, "refused", str(error))
    raise error


def answer(request: HttpRequest, error: Exception | type[Exception]) -> JsonResponse:
    """Raises again what is no refusal but a fault."""
    assert isinstance(error, Exception)
    return _declined(error).response()
