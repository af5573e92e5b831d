"""Shows a plain page when the database or its disk fails, at any stage of a request."""

import errno
import logging
import sqlite3
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import psycopg
from django.contrib.sessions.exceptions import SessionInterrupted
from django.contrib.sessions.middleware import SessionMiddleware
from django.core.signals import got_request_exception
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fault:
    cause: StrOrPromise
    cure: StrOrPromise


FULL = Fault(_("The server's disk is full."), _("Whoever looks after Traza must free some space on it."))
UNWRITABLE = Fault(
    _("The server's disk cannot be written to."),
    _("Whoever looks after Traza must check whether it is full, read-only or failing."),
)
UNREACHABLE = Fault(
    _("The connection to the database is lost."),
    _("If this lasts, whoever looks after Traza must check the database server and its disk."),
)
BUSY = Fault(
    _("The database is held by other work."),
    _("If this lasts, whoever looks after Traza must close any other program that has it open."),
)
DAMAGED = Fault(
    _("The database is damaged."),
    _(
        "Whoever looks after Traza must stop it, set the damaged data aside, "
        "and restore the last backup in a new place."
    ),
)

_SQLITE = {
    sqlite3.SQLITE_FULL: FULL,
    **dict.fromkeys((sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN), UNWRITABLE),
    sqlite3.SQLITE_BUSY: BUSY,
    **dict.fromkeys((sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB), DAMAGED),
}
# By the start of the SQLSTATE (PostgreSQL's manual, appendix A).
_POSTGRESQL = {
    ("53100",): FULL,
    ("58030", "25006"): UNWRITABLE,
    ("08", "57P", "53300", "25P03"): UNREACHABLE,
    ("40001", "40P01", "55P03", "57014"): BUSY,
    ("XX001", "XX002"): DAMAGED,
}
_SYSTEM = {errno.ENOSPC: FULL, errno.EDQUOT: FULL, errno.EFBIG: UNWRITABLE, errno.EROFS: UNWRITABLE}


def diagnose(error: BaseException | None) -> Fault | None:
    """The first fault that led to this error: cleaning up after one often raises another."""
    if error is None:
        return None
    return diagnose(error.__cause__ or error.__context__) or _fault_in(error)


def _fault_in(error: BaseException) -> Fault | None:
    if isinstance(error, sqlite3.Error):
        return _SQLITE.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
    if isinstance(error, psycopg.Error):
        if state := error.sqlstate:
            return next((fault for starts, fault in _POSTGRESQL.items() if state.startswith(starts)), None)
        return UNREACHABLE if isinstance(error, psycopg.OperationalError) else None
    if isinstance(error, OSError):
        # What tempfile says when no folder takes its trial file.
        return UNWRITABLE if "No usable temporary directory" in str(error) else _SYSTEM.get(error.errno or 0)
    return None


def _note(request: HttpRequest | None = None, **_more: Any) -> None:
    if request is not None and (fault := diagnose(sys.exception())):
        request.META["traza.fault"] = fault


class FaultPages:
    """Answers 503 with the cause. The bench keeps its cells and sends them again; so can any client."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        # Django turns an error in inner middleware into a response at once. Only this signal sees it.
        got_request_exception.connect(_note)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        fault = request.META.get("traza.fault")
        if fault is None:
            return response
        headers = {"Retry-After": "5", "Cache-Control": "no-store"}
        if request.content_type == "application/json" or request.path.startswith("/api/"):
            return JsonResponse({"error": f"{fault.cause} {fault.cure}"}, status=503, headers=headers)
        # With no request in its context, the page asks nothing of the database.
        page = render_to_string("fault.html", {"fault": fault, "was_sent": request.method == "POST"})
        return HttpResponse(page, status=503, headers=headers)


class SignInMiddleware(SessionMiddleware):
    """Django's session middleware, but a page is still shown if its session cannot be saved."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            return super().process_response(request, response)
        except SessionInterrupted as error:
            if not (fault := diagnose(error)):
                raise
            logger.warning("A sign-in was not renewed. %s", fault.cause)
            return response
