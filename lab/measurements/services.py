"""Opening a session and setting it up."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.days import refuse_future
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import between, state_of
from lab.equipment.datasheet import DataSheet, NoData
from lab.equipment.models import Instrument, LogEntry, Standard
from lab.equipment.references import reference_on
from lab.equipment.traceability import choose_pieces
from lab.measurements.ledger import cells_of, changed
from lab.measurements.models import MeasurementSession, Reading, StandardUse, State
from lab.measurements.worksheet import point_name
from lab.pages.fields import decimal_text
from lab.procedures.bench import Slot
from lab.procedures.definition import Definition
from lab.procedures.models import Version
from lab.procedures.plans import Plan, Point, default_plan, require_suitable
from lab.procedures.services import plan_for
from lab.refusal import Refusal
from uncertainty import BudgetError
from uncertainty.units import convert


def lock(session: MeasurementSession, *, expecting: State) -> MeasurementSession:
    return expect(records.locked(session), expecting)


def expect(session: MeasurementSession, state: State) -> MeasurementSession:
    if session.state != state:
        raise Refusal(
            _("This cannot be done, because the measurement is now: %(state)s. Reload the page.")
            % {"state": session.get_state_display().lower()}
        )
    return session


def lock_draft(session: MeasurementSession, *, by: User) -> MeasurementSession:
    _require_authorised(session.version, by)
    return lock(session, expecting=State.DRAFT)


def _require_authorised(version: Version, person: User) -> None:
    require(person, Permission.MEASURE)
    if not version.procedure.authorises(person):
        raise Refusal(
            _("You are not authorised for the procedure %(code)s. A manager can authorise you.")
            % {"code": version.code},
            field="version",
        )


@transaction.atomic
def open_session(instrument: Instrument, version: Version, *, by: User) -> MeasurementSession:
    _require_authorised(version, by)
    if Version.objects.get(pk=version.pk).state != Version.State.APPROVED:
        raise Refusal(_("Only an approved procedure can be used."), field="version")
    if instrument.status == Instrument.Status.RETIRED:
        raise Refusal(_("This instrument is retired. Change its status first."))
    require_suitable(version.definition, instrument.unit)
    session = MeasurementSession(
        instrument=instrument,
        version=version,
        opened_by=by,
        unit=instrument.unit,
        channels=instrument.channels,
        stored_plan=plan_for(instrument, version).to_data(),
        measured_on=Laboratory.current().today(),
    )
    session.take_owners_terms()
    receipt = instrument.log.filter(kind=LogEntry.Kind.RECEIVED).first()
    if receipt and instrument.status == Instrument.Status.RECEIVED:
        session.received_on, session.condition = receipt.on, receipt.text
    session.save()
    session.index_for_search()  # its reference needs its key
    session.save()
    changes = between({}, state_of(session) | _fill_parameters(session))
    trail.record(
        session, gettext_noop("opened"), by=by, changes=changes, cells=cells_of(session.readings.all())
    )
    return session


def _fill_parameters(session: MeasurementSession) -> dict[str, str]:
    """Those in which nothing has been typed. Returns what was filled in, by title."""
    filled = {}
    for name, text in _defaults(session).items():
        cell = {"typed": text, "value": decimal_text(text)}
        if Reading.objects.get_or_create(cell, session=session, **Slot(name).address)[1]:
            filled[session.definition.parameters[name].title] = text
    return filled


def _defaults(session: MeasurementSession) -> dict[str, str]:
    """What each parameter starts as: the figure on the instrument's data sheet, or the procedure's."""
    defaults = {}
    for name, parameter in session.definition.parameters.items():
        unit = parameter.unit or session.unit
        default = parameter.default and decimal_text(parameter.default)
        figure = (float(default), parameter.unit or session.definition.unit) if default else None
        with suppress(NoData, BudgetError):
            figure = DataSheet(session.instrument, 0).figure(name)
        if figure:
            try:
                text = f"{convert(*figure, unit, difference=True):.12g}"
            except BudgetError:
                continue  # a figure in the wrong kind of unit: the empty cell asks for it
            defaults[name] = parameter.default if default and float(text) == float(default) else text
    return defaults


def _drop_defaults(session: MeasurementSession) -> dict[str, str]:
    """Empty the parameters that still are as they started. Returns what they held, by title."""
    return {
        session.definition.parameters[name].title: text
        for name, text in _defaults(session).items()
        if session.readings.filter(**Slot(name).address, typed=text).delete()[0]
    }


@transaction.atomic
def save_details(
    session: MeasurementSession, standards: Mapping[str, Sequence[Standard]], *, by: User
) -> MeasurementSession:
    lock_draft(session, by=by)
    refuse_future(session.last_day, "finished_on" if session.finished_on else "measured_on")
    if session.last_day < session.measured_on:
        raise Refusal(_("The work cannot end before it starts."), field="finished_on")
    if session.received_on and session.received_on > session.measured_on:
        raise Refusal(_("The item cannot be received after it was measured."), field="received_on")
    if not session.live_channels:
        raise Refusal(_("At least one channel must be calibrated."))
    if any(standard.pk == session.instrument_id for chosen in standards.values() for standard in chosen):
        raise Refusal(_("An item cannot be calibrated against itself."))
    _keep_readings_in_sight(session)
    _suit_points_to_pieces(session, [standard for chosen in standards.values() for standard in chosen])
    before = _standards_by_role(session)
    session.uses.all().delete()
    StandardUse.objects.bulk_create(
        StandardUse(session=session, role=role, standard=standard)
        for role in standards
        for standard in standards[role]
    )
    return records.save(session, by=by, also=between(before, _standards_by_role(session)))


def _suit_points_to_pieces(session: MeasurementSession, standards: Sequence[Standard]) -> None:
    """Points that the procedure proposes in millimetres become round ones for blocks in inches."""
    definition, instrument = session.definition, session.instrument
    if (
        session.unit == definition.unit
        or session.plan.points != default_plan(definition, instrument).points
        or session.readings.filter(name__in=definition.columns).exists()
    ):
        return
    references = []
    for standard in standards:
        if standard.kind == Standard.Kind.PIECES:
            with suppress(Refusal):
                references.append(reference_on(standard, session.measured_on, session.unit))

    def possible(nominal: str) -> bool:
        try:
            Point(id=0, nominal=nominal).data_sheet(instrument, session.unit).require_in_range()
            choose_pieces(references, float(nominal), "")
        except (BudgetError, Refusal):
            return False
        return True

    if references:
        session.stored_plan = session.plan.rounded(possible).to_data()


def _standards_by_role(session: MeasurementSession) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for use in session.uses.select_related("standard"):
        names.setdefault(f"standard › {use.role}", []).append(str(use.standard))
    return names


@transaction.atomic
def save_plan(session: MeasurementSession, plan: Plan, *, opened_at: int, by: User) -> MeasurementSession:
    session = lock_draft(session, by=by)
    kept = {(point.id, Decimal(point.nominal)) for point in plan.points}
    typed = session.readings.filter(name__in=session.definition.columns).exclude(typed="")
    for point in session.plan.points:
        if (point.id, Decimal(point.nominal)) not in kept and typed.filter(row=point.id).exists():
            raise Refusal(
                _(
                    "The point %(point)s has readings, so it cannot be removed or get another nominal "
                    "value. Clear its cells first, or add a new point."
                )
                % {"point": point_name(point, session.unit)}
            )
    session.stored_plan, session.revision = plan.to_data(), opened_at
    _keep_readings_in_sight(session)
    return records.save(session, by=by, action=gettext_noop("points set"))


def newer_version(session: MeasurementSession) -> Version | None:
    return session.version.procedure.versions.filter(
        state=Version.State.APPROVED, number__gt=session.version.number
    ).first()


@transaction.atomic
def move_to_newer_version(session: MeasurementSession, *, by: User) -> MeasurementSession:
    session = lock_draft(session, by=by)
    newer = newer_version(session)
    if newer is None:
        raise Refusal(_("This procedure has no newer approved version."))
    require_suitable(newer.definition, session.unit)
    before = cells_of(session.readings.all())
    dropped = _drop_defaults(session)
    old, new = _units(session.definition), _units(newer.definition)
    for name in session.readings.exclude(typed="").values_list("name", flat=True).distinct():
        if name in old and name in new and old[name] != new[name]:
            raise Refusal(
                _("The newer version reads “%(name)s” in another way or unit. Clear those cells first.")
                % {"name": name}
            )
    session.version, session.stored_plan = newer, session.plan.fitted_to(newer.definition).to_data()
    _keep_readings_in_sight(session)
    for use in session.uses.select_related("standard"):
        role = newer.definition.standards.get(use.role)
        if role is None or role.kind != use.standard.kind:
            use.delete()
    filled = between(dropped, _fill_parameters(session))
    cells = changed(before, cells_of(session.readings.all()))
    return records.save(
        session, by=by, action=gettext_noop("moved to a newer procedure"), also=filled, cells=cells
    )


def _units(definition: Definition) -> dict[str, object]:
    """What gives each cell its meaning."""
    return {
        **{name: ("column", column.unit) for name, column in definition.columns.items()},
        **{name: (test.rows, test.unit) for name, test in definition.tests.items()},
        **{name: ("condition", condition.unit) for name, condition in definition.conditions.items()},
        **{name: ("parameter", parameter.unit) for name, parameter in definition.parameters.items()},
    }


def _keep_readings_in_sight(session: MeasurementSession) -> None:
    slots = set(session.slots(dead_channels_too=True))
    hidden = [r.typed for r in session.readings.exclude(typed="").exclude(run="") if r.slot not in slots]
    if hidden:
        raise Refusal(
            _("This would drop readings that have been typed (%(readings)s). Clear their cells first.")
            % {"readings": "; ".join(hidden[:5]) + ("; …" if len(hidden) > 5 else "")}
        )
