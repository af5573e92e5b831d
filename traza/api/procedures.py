"""Finding the approved procedures."""

from typing import Any

from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field

from lab.accounts.permissions import Request
from lab.equipment.models import Instrument
from lab.procedures.models import Version
from lab.procedures.planning.plans import repeats_of
from lab.procedures.services import usable_for
from lab.typesetting.texts import translated
from traza.api.problems import invalid
from traza.api.schemas import Id, Page, Search, Shown, page

router = Router(tags=["Procedures"])


class RoleShown(Shown):
    title: str
    kind: str


class ProcedureShown(Shown):
    code: str
    version: int
    title: str
    quantity: str
    unit: str
    standards: dict[str, RoleShown] = Field(description="The roles for which a session needs standards.")
    repeats: dict[str, int] = Field(description="The usual number of readings of each column at a point.")


class ProcedureSearch(Search):
    instrument: Id | None = Field(None, description="Only those that work in this instrument's unit.")


def instrument_with(id: int) -> Instrument:
    instrument = Instrument.objects.filter(pk=id).first()
    if instrument is None:
        raise invalid("instrument", _("There is no record with this id."))
    return instrument


def _shown(version: Version) -> ProcedureShown:
    definition = version.definition
    return ProcedureShown(
        code=version.code,
        version=version.number,
        title=version.local_title,
        quantity=definition.first.quantity,
        unit=definition.first.unit,
        standards={
            name: RoleShown(title=translated(role.title), kind=role.kind)
            for name, role in definition.standards.items()
        },
        repeats=repeats_of(definition),
    )


@router.get("/procedures", response=Page[ProcedureShown])
def find_procedures(request: Request, search: Query[ProcedureSearch]) -> dict[str, Any]:
    """The approved version of each."""
    approved = Version.objects.filter(state=Version.State.APPROVED)
    found = usable_for(instrument_with(search.instrument)) if search.instrument else approved
    return page(request, found.order_by("pk"), search, _shown)
