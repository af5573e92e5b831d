"""Opening a measurement session, setting it up and submitting it."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Query, Router, Status
from pydantic import ConfigDict, Field

from certificates.models import Certificate
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Request
from lab.audit import records, trail
from lab.equipment.models import Agreement, Instrument
from lab.measurements import lifecycle, services
from lab.measurements.entry.seen_digest import digest_of
from lab.measurements.evaluation.session import evaluate_session
from lab.measurements.forms import DetailsForm
from lab.measurements.models import SEARCHED, MeasurementSession, State
from lab.procedures.forms import PlanForm
from lab.procedures.models import Version
from lab.procedures.planning.plans import Plan, Point
from lab.typed_numbers import decimal_text
from traza.api import idempotency
from traza.api.equipment import AgreedTerms, Terms
from traza.api.filling import checked, filled
from traza.api.problems import Declined, invalid
from traza.api.procedures import instrument_with
from traza.api.schemas import Day, Given, Id, Page, Search, Shown, page

router = Router(tags=["Sessions"])
# Without a key, opening the same session again this soon is taken for a retry.
RETRY_WITHIN = timedelta(hours=1)
_REVISION = "If given, the request is refused when the session has changed since that revision."


class SessionListed(Shown):
    id: int
    reference: str
    state: State
    instrument: int
    procedure: str
    version: int
    measured_on: date
    order_reference: str


class SessionShown(SessionListed, AgreedTerms):
    revision: int
    unit: str
    runs: list[str]
    channels: list[str]
    dead_channels: dict[str, str]
    standards: dict[str, list[int]]
    points: list[Point]
    repeats: dict[str, int]
    received_on: date | None
    finished_on: date | None
    place: str
    condition: str
    adjustment: str
    departures: str
    remarks: str
    supplied_data: str
    amendment_reason: str
    returned_because: str
    certificate: int | None


class SessionSearch(Search):
    instrument: Id | None = None
    state: State | None = None


class NewSession(Given):
    model_config = ConfigDict(json_schema_extra={"examples": [{"instrument": 2, "procedure": "caliper"}]})

    instrument: Id
    procedure: str = Field(description="Its code. The approved version is used.")


class Details(Terms):
    """What is left out stays as it is."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"standards": {"blocks": [1]}, "order_reference": "PO-7"}]}
    )

    standards: dict[str, list[Id]] = Field({}, description="The ids of the standards in each role.")
    measured_on: Day | None = None
    finished_on: Day | None = None
    received_on: Day | None = None
    order_reference: str = ""
    place: str = ""
    condition: str = ""
    adjustment: str = Field("", description="Stating one adds the run `left` after the run `found`.")
    departures: str = ""
    remarks: str = ""
    supplied_data: str = ""
    amendment_reason: str = ""
    dead_channels: dict[str, str] = Field({}, description="Why each of these channels is not calibrated.")
    revision: int | None = Field(None, description=_REVISION)


class NewPoint(Given):
    nominal: str = Field(pattern=r"\S")
    id: Id | None = Field(None, description="Only needed to tell apart points of the same nominal value.")
    label: str = ""
    tolerance: str = ""
    range: str = ""
    pieces: str = ""


class Points(Given):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"points": [{"nominal": "50"}, {"nominal": "100"}]}]}
    )

    points: list[NewPoint]
    repeats: dict[str, int] = Field({}, description="For each column. Those left out stay as they are.")
    revision: int | None = Field(None, description=_REVISION)


def _fields(session: MeasurementSession, shape: type[SessionListed], **more: Any) -> dict[str, Any]:
    version = session.version
    known = {
        "instrument": session.instrument_id,
        "procedure": version.code,
        "version": version.number,
        **more,
    }
    return known | {name: getattr(session, name) for name in shape.model_fields if name not in known}


def _listed(session: MeasurementSession) -> SessionListed:
    return SessionListed(**_fields(session, SessionListed))


def _standards(session: MeasurementSession) -> dict[str, list[int]]:
    uses = list(session.uses.values_list("role", "standard"))
    return {role: [pk for used, pk in uses if used == role] for role in session.definition.standards}


def _shown(session: MeasurementSession) -> SessionShown:
    certificate = Certificate.objects.filter(session=session).values_list("pk", flat=True).first()
    more = {"standards": _standards(session), "points": session.plan.points, "repeats": session.plan.repeats}
    return SessionShown(**_fields(session, SessionShown, certificate=certificate, **more))


def _require_authorised(version: Version, person: User) -> None:
    """The services refuse this too, but as a fault in a field."""
    if not version.procedure.authorises(person):
        why = _("You are not authorised for the procedure %(code)s. A manager can authorise you.")
        raise Declined(403, "forbidden", why % {"code": version.code})


def _theirs(id: int, request: Request) -> MeasurementSession:
    session = get_object_or_404(MeasurementSession, pk=id)
    _require_authorised(session.version, request.user)
    return session


def draft_with(id: int, request: Request) -> MeasurementSession:
    """Locked until the request ends."""
    return services.lock_draft(_theirs(id, request), by=request.user)


def _require_among(field: str, given: dict[str, Any], known: list[str]) -> None:
    for name in given.keys() - set(known):
        why = _("This session has no such name here. It has: %(names)s.") % {"names": ", ".join(known) or "–"}
        raise invalid(f"{field}.{name}", why)


@router.get("/sessions", response=Page[SessionListed])
def find_sessions(request: Request, search: Query[SessionSearch]) -> dict[str, Any]:
    found = MeasurementSession.objects.select_related("version").order_by("pk")
    return page(
        request, found, search, _listed, searched=SEARCHED, instrument=search.instrument, state=search.state
    )


def _just_opened(instrument: Instrument, version: Version, by: User) -> MeasurementSession | None:
    drafts = records.locked(instrument).sessions.filter(
        version=version, opened_by=by, state=State.DRAFT, amends=None
    )
    latest = drafts.order_by("-pk").first()
    opening = trail.history(latest).last() if latest else None
    return latest if opening and timezone.now() - opening.at < RETRY_WITHIN else None


@router.post("/sessions", response={201: SessionShown, 200: SessionShown})
def open_session(request: Request, body: NewSession) -> Status[SessionShown]:
    """Without an Idempotency-Key, the same draft opened within the last hour is answered again, with 200."""
    instrument = instrument_with(body.instrument)
    version = Version.objects.filter(procedure__code=body.procedure, state=Version.State.APPROVED).first()
    if version is None:
        raise invalid("procedure", _("No approved procedure has this code."))
    _require_authorised(version, request.user)
    if idempotency.HEADER not in request.headers and (
        draft := _just_opened(instrument, version, request.user)
    ):
        return Status(200, _shown(draft))
    return Status(201, _shown(services.open_session(instrument, version, by=request.user)))


@router.get("/sessions/{int:id}", response=SessionShown)
def read_session(request: Request, id: int) -> SessionShown:
    return _shown(get_object_or_404(MeasurementSession, pk=id))


def _date_of_terms(session: MeasurementSession, body: Details) -> dict[str, Any]:
    """A program cannot be asked when new terms were agreed. It says so, or they date from today."""
    given = {
        name: getattr(body if name in body.model_fields_set else session, name) for name in Agreement.TERMS
    }
    with suppress(ValueError, ArithmeticError):  # the form names what is wrong with the guard band
        new = session.needs_new_consent(
            given["decision_rule"], decimal_text(given["guard"]), given["due_date_agreed"]
        )
        if new and session.agreed_on and "agreed_on" not in body.model_fields_set:
            return {"agreed_on": Laboratory.current().today()}
    return {"agreed_that_day": True}


@router.patch("/sessions/{int:id}", response=SessionShown)
def set_details(request: Request, id: int, body: Details) -> SessionShown:
    """Standards, dates, remarks and agreed terms. Every role needs a standard, given now or before."""
    session = draft_with(id, request)
    if session.owner_changed:
        session.take_owners_terms()
    _require_among("standards", body.standards, list(session.definition.standards))
    _require_among("dead_channels", body.dead_channels, session.channels)
    if body.amendment_reason and not session.amends_id:
        raise invalid("amendment_reason", _("This session amends no certificate."))
    values = body.model_dump(mode="json", exclude_unset=True)
    values["opened_at"] = session.revision if body.revision is None else body.revision
    # The page proposes a lone candidate, which a person then sees. A program must name its standards.
    values |= {f"standard_{role}": ids for role, ids in (_standards(session) | body.standards).items()}
    if "dead_channels" in values:
        values |= {
            f"channel_{n}": body.dead_channels.get(name, "") for n, name in enumerate(session.channels)
        }
    form = filled(partial(DetailsForm, instance=session), values | _date_of_terms(session, body))
    names = {key: f"standards.{role}" for key, role in form.roles.items()}
    checked(form, names | {key: f"dead_channels.{name}" for key, name in form.channels.items()})
    # A program may send each parameter once, before it states the adjustment.
    return _shown(
        services.save_details(form.edited(), form.standards(), by=request.user, copy_parameters=True)
    )


def _keep_ids(rows: list[dict[str, Any]], plan: Plan) -> None:
    """A point that is there already keeps its id, and so its readings."""
    free = [point for point in plan.points if point.id not in {row["id"] for row in rows}]
    for by_label in (True, False):
        for row in rows:
            alike = [p for p in free if Decimal(p.nominal) == Decimal(row["nominal"])]
            alike = [p for p in alike if p.label == row["label"] or not by_label]
            if alike and not row["id"]:
                row["id"] = alike[0].id
                free.remove(alike[0])


@router.put("/sessions/{int:id}/points", response=SessionShown)
def set_points(request: Request, id: int, body: Points) -> SessionShown:
    """Replaces the points. One that has readings cannot be left out."""
    session = draft_with(id, request)
    _require_among("repeats", body.repeats, list(session.definition.columns))
    values = {"points": [point.model_dump() for point in body.points]}
    make = partial(PlanForm, session.definition, session.plan, session.instrument, session.unit)
    form = filled(make, values | {f"repeats_{name}": count for name, count in body.repeats.items()})
    checked(form, {f"repeats_{name}": f"repeats.{name}" for name in body.repeats})
    _keep_ids(form.cleaned_data["points"], session.plan)
    opened_at = session.revision if body.revision is None else body.revision
    return _shown(services.save_plan(session, form.plan(), opened_at=opened_at, by=request.user))


@router.post("/sessions/{int:id}/submit", response=SessionShown)
def submit_session(request: Request, id: int, seen: str | None = None) -> SessionShown:
    """Hands it in for review and starts Monte Carlo. Submitting it again changes nothing.

    With the `seen` of its results, it is refused if they have changed since.
    """
    # This request has always ignored its body, where a check would be lost unnoticed.
    if b'"seen"' in request.body:
        raise invalid("seen", _("Give this in the address, as ?seen=…"))
    session = records.locked(_theirs(id, request))
    submitted_by = session.submissions.values_list("by", flat=True).first()
    if session.state not in (State.IN_REVIEW, State.ISSUED) or submitted_by != request.user.pk:
        return _shown(lifecycle.submit(session, by=request.user, seen=seen))
    # Sent again, unless the same person handed in something else meanwhile.
    if (
        session.state == State.IN_REVIEW
        and seen is not None
        and seen != digest_of(session, evaluate_session(session))
    ):
        raise lifecycle.ChangedSinceSeen
    return _shown(session)


@router.post("/sessions/{int:id}/take-back", response=SessionShown)
def take_back_session(request: Request, id: int) -> SessionShown:
    """Makes it a draft again, until it is approved. A draft stays as it is."""
    session = records.locked(_theirs(id, request))
    return _shown(session if session.state == State.DRAFT else lifecycle.take_back(session, by=request.user))
