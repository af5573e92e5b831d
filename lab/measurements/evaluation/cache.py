"""The bench caches each point's result until one of its inputs changes, so that typing stays quick.

Only the bench's own display uses this. Submitting and approving always work every point out anew.
"""

from collections.abc import Hashable, Iterable

from django.db.models import Model
from django.utils.translation import get_language

from lab.equipment.models import Study
from lab.measurements.models import MeasurementSession
from lab.procedures.binding.bench import Bench
from lab.procedures.binding.budget import Terms
from lab.procedures.binding.cells import Slot
from lab.procedures.format.cells import Column
from lab.procedures.planning.plans import Point
from lab.stored import sha256


class CacheKeys:
    """Names all that one point's result can depend on."""

    def __init__(self, session: MeasurementSession, bench: Bench, terms: Terms) -> None:
        references = [(role, r) for role, chosen in bench.standards.items() for r in chosen]
        definition = bench.definition
        # Formulas reach other points only through a curve, or through at_zero().
        common = {p.id for p in bench.points if definition.curve or float(p.nominal) == 0}
        shared: list[tuple[Slot, str]] = []
        self._own: dict[int, list[tuple[Slot, str]]] = {}
        for slot, text in sorted(bench.readings.items()):
            is_own = isinstance(session.definition.cell(slot.name), Column) and slot.row not in common
            (self._own.setdefault(slot.row, []) if is_own else shared).append((slot, text))
        records = [
            *(session, session.version, session.instrument, *terms.scope, *Study.objects.order_by("pk")),
            *(
                record
                for _role, reference in references
                for record in (reference.standard, *reference.history)
            ),
        ]
        roles = [
            (role, [(e.failure.pk, e.failure.revision, e.results) for e in reference.errors_used])
            for role, reference in references
        ]
        self._rest = sha256(repr([get_language(), roles, shared, *_contents(records)]))

    def of(self, run: str, channel: str, point: Point) -> Hashable:
        return self._rest, run, channel, point.id, tuple(self._own.get(point.id, ()))


def _contents(records: Iterable[Model]) -> list[object]:
    return [[getattr(record, field.attname) for field in record._meta.concrete_fields] for record in records]
