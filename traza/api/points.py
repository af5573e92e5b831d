"""A session's points and repeats."""

from decimal import Decimal

from ninja import Router
from pydantic import ConfigDict, Field

from lab.accounts.permissions import Request
from lab.measurements import services
from lab.procedures.format.cells import Column
from lab.procedures.planning.plans import Plan, Point
from lab.procedures.planning.validation import validate_plan
from traza.api.schemas import Given, Id
from traza.api.sessions import REVISION_HELP, SessionShown, draft_with, require_among, shown

router = Router(tags=["Sessions"])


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
    revision: int | None = Field(None, description=REVISION_HELP)


def _with_known_ids(points: list[Point], plan: Plan) -> list[Point]:
    """A point that is there already keeps its id, and so its readings."""
    points = list(points)
    free = [known for known in plan.points if known.id not in {point.id for point in points}]
    for by_label in (True, False):
        for index, point in enumerate(points):
            alike = [p for p in free if Decimal(p.nominal) == Decimal(point.nominal)]
            alike = [p for p in alike if p.label == point.label or not by_label]
            if alike and not point.id:
                points[index] = point.model_copy(update={"id": alike[0].id})
                free.remove(alike[0])
    return points


@router.put("/sessions/{int:id}/points", response=SessionShown)
def set_points(request: Request, id: int, body: Points) -> SessionShown:
    """Replaces the points. One that has readings cannot be left out."""
    session = draft_with(id, request)
    require_among("repeats", body.repeats, session.definition.names_of(Column))
    given = [Point(**point.model_dump() | {"id": point.id or 0}) for point in body.points]
    repeats = session.plan.fitted_to(session.definition).repeats | body.repeats
    typed = {key: session.plan.points_of(key) for key in session.sections} | {
        next(iter(session.sections)): given
    }
    points = validate_plan(typed, repeats, session.sections)
    plan = session.plan.revised(_with_known_ids(points, session.plan), repeats, session.definition)
    opened_at = session.revision if body.revision is None else body.revision
    return shown(services.save_plan(session, plan, opened_at=opened_at, by=request.user))
