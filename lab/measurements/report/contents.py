"""Everything that a certificate says about a calibration, as self-contained data."""

from datetime import date
from functools import cached_property
from typing import Any

from lab.equipment.standards.certified_results import CertifiedResults, Meaning
from lab.procedures.binding.applied_corrections import AppliedCorrection
from lab.procedures.binding.auxiliary_tests import AuxiliaryTest
from lab.procedures.binding.cells import EarlierValue, Slot
from lab.procedures.flaws import Flaw
from lab.procedures.planning.plans import Point
from lab.procedures.planning.shortfalls import Shortfall
from lab.stored import Document
from lab.typesetting.assessment import Assessment, assess
from uncertainty import Result
from uncertainty.results import OutputResult, ResultWarning


class Party(Document):
    name: str
    address: str
    contact: str


class Item(Document):
    description: str
    maker: str
    model: str
    serial: str
    tag: str
    unit: str
    range_from: str
    range_to: str
    resolution: str
    condition: str


class Method(Document):
    code: str
    version: int
    title: str
    description: str
    model: str
    result_title: str
    result_definition: str
    meaning: Meaning
    figure_titles: list[str]
    prints_total_error: bool


class Agreed(Document):
    decision_rule: str
    guard: str
    by: str
    on: date | None
    next_due: date | None


class Ambient(Document):
    title: str
    unit: str
    start: str
    end: str
    within_limits: bool


class StandardUsed(Document):
    role: str
    description: str
    identifier: str
    issuer: str
    number: str
    calibrated_on: date
    due_on: date
    calibration_id: int


class KnownError(Document):
    """A standard that an impact review found not to be as its `certificate` says.

    `results` are what it proved to be, typed in or `shown_by` another certificate. `u` is their standard
    uncertainty where the change is largest, and is empty if the review gives none.
    """

    review: int
    reference: str
    standard: str
    calibration_id: int
    certificate: str
    shown_by: str
    shown_on: date | None
    results: CertifiedResults
    largest_change: str
    u: str
    unit: str
    # Those of earlier reviews, whose place this one takes wherever they reach the work.
    overrides: list["KnownError"] = []


class RawReading(Document):
    name: str
    run: str
    channel: str
    row: int
    repeat: int
    value: str
    excluded_because: str
    earlier: list[EarlierValue]

    @property
    def slot(self) -> Slot:
        return Slot(self.name, self.run, self.channel, self.row, self.repeat)


class Evaluation(Document):
    """One point of one channel in one run. Its seed is in its budget; text figures are already rounded."""

    run: str
    channel: str
    point: Point
    engine: str
    budget: dict[str, Any]
    result: dict[str, Any]
    limits: tuple[float | None, float | None] | None
    cmc: float | None
    indication: str
    figures: list[str]
    total_error: str
    # The pieces, and the standard where a role has several: "GB-1: 100 + GB-2: 20".
    measured_with: str = ""
    draws: list[AppliedCorrection] = []
    # How this point is reported, if not as its procedure says: a key of remedies.REMEDIES.
    remedy: str = ""
    few_readings: bool = False

    @cached_property
    def outcome(self) -> Result:
        return Result.from_data(self.result)

    @property
    def name(self) -> str:
        return str(next(iter(self.result["outputs"])))

    @property
    def output(self) -> OutputResult:
        return self.outcome.outputs[self.name]

    @property
    def assessment(self) -> Assessment | None:
        return assess(self.output, few_readings=self.few_readings)


class ChannelCurve(Document):
    """The true value as a polynomial in the indication, both in `unit`. `at` has each point's indication.

    `coefficients` are the printed ones, about zero; `curve` is the same polynomial about its middle.
    """

    run: str
    channel: str
    unit: str
    input: str
    curve: dict[str, Any]
    at: dict[int, float]
    extent: tuple[str, str]
    coefficients: list[str]
    residual_sd: str
    warnings: list[ResultWarning] = []


class RecordWarnings(Document):
    """What the bench and the reviewer are told about the records. The certificate does not print it."""

    procedure_retired: bool = False
    unused_standards: list[str] = []
    # An instrument or standard, and a name on its data sheet that no procedure reads.
    unknown_figures: list[tuple[str, str]] = []
    pieces_left_out: list[str] = []
    # An instrument or standard, its unit and the procedure's, where one is a column with no temperature.
    columns_converted: list[tuple[str, str, str]] = []
    # A standard and its unit, such as bar(a) where the instrument's is bar(g).
    measuring_apart: list[tuple[str, str]] = []


class Report(Document):
    reference: str
    customer: Party | None
    order_reference: str
    item: Item
    method: Method
    unit: str
    received_on: date | None
    measured_on: date
    finished_on: date | None
    place: str
    adjustment: str
    departures: str
    remarks: str
    supplied_data: str = ""
    agreed: Agreed
    accredited: bool
    environment: list[Ambient]
    standards: list[StandardUsed]
    channels: list[str]
    dead_channels: dict[str, str]
    readings: list[RawReading]
    evaluations: list[Evaluation]
    curves: list[ChannelCurve]
    tests: list[AuxiliaryTest] = []
    doubts: RecordWarnings = RecordWarnings()
    # Departures that Traza found, which the certificate states beside those that were typed.
    shortfalls: list[Shortfall] = []
    # For the bench and the reviewer, as the doubts are.
    flaws: list[Flaw] = []
    # The results use these in place of the standards' certificates.
    errors_used: list[KnownError] = []

    def groups(self) -> dict[tuple[str, str], list[Evaluation]]:
        """The evaluations by run and channel."""
        groups: dict[tuple[str, str], list[Evaluation]] = {}
        for evaluation in self.evaluations:
            groups.setdefault((evaluation.run, evaluation.channel), []).append(evaluation)
        return groups

    def curve_of(self, run: str, channel: str) -> ChannelCurve | None:
        return next((curve for curve in self.curves if (curve.run, curve.channel) == (run, channel)), None)

    @property
    def final_run(self) -> str:
        return self.evaluations[-1].run

    @property
    def in_scope(self) -> bool:
        return self.accredited and any(evaluation.cmc is not None for evaluation in self.evaluations)
