"""The invented laboratory's customers, and a calibration of each kind."""

from collections.abc import Callable
from random import Random
from typing import Any

from certificates.issuing.amending import amend
from lab.equipment import services as equipment
from lab.equipment.models import Customer, Instrument, LogEntry, Standard
from lab.measurements.models import MeasurementSession, Run
from lab.procedures.format.definition import Definition
from lab.procedures.format.files import library
from lab.procedures.models import ScopeEntry
from lab.procedures.services import save_scope_entry
from traza.demonstration.builder import LabBuilder, by_range
from traza.demonstration.letterhead import print_annexes

# The readings at 100 mm are those published by Medina, Rodríguez, Hernández and Rivera (2025).
PUBLISHED_READINGS = "99.81 99.80 99.80 99.80 99.81 99.80 99.79 99.79 99.81 99.79"
PUBLISHED_PARALLELISM = "99.79 99.80 99.80 99.80 99.79 99.80 99.79 99.79 99.78"
SCOPE = [
    ("length", "caliper", "mm", "0", "300", "8 µm", "10 ppm", "rss"),
    ("length", "micrometer", "mm", "0", "100", "0.7 µm", "", "sum"),
    ("temperature", "", "°C", "-30", "100", "0.06", "", "sum"),
    ("mass", "", "g", "0", "220", "0.15 mg", "0.5 ppm", "sum"),
    ("pressure", "", "bar", "0", "20", "0.005", "0.05 %", "sum"),
    ("DC voltage", "", "V", "0", "300", "20 µV", "60 ppm", "sum"),
]


def calibrate_everything(builder: LabBuilder, standards: dict[str, Standard]) -> None:
    work = _Work(builder, standards)
    work.calipers()
    work.micrometer()
    work.thermometers()
    work.sensors()
    work.balance()
    work.pressure_gauges()
    work.multimeter()


def _validated_to_one_digit(definition: Definition) -> Definition:
    """So that the first start is quick."""
    sections = {
        key: section.model_copy(update={"monte_carlo": section.monte_carlo.model_copy(update={"digits": 1})})
        for key, section in definition.sections.items()
    }
    return definition.model_copy(update={"sections": sections})


class _Work:
    def __init__(self, builder: LabBuilder, standards: dict[str, Standard]) -> None:
        self.builder, self.standards, self.scatter = builder, standards, Random(101)
        self.versions = {}
        for code, definition in library().items():
            self.versions[code] = builder.adopt(_validated_to_one_digit(definition))
        for quantity, code, *rest in SCOPE:
            fields = dict(
                zip(("unit", "range_from", "range_to", "constant", "share", "combination"), rest, strict=True)
            )
            procedure = self.versions[code].procedure if code else None
            save_scope_entry(ScopeEntry(quantity=quantity, procedure=procedure, **fields), by=builder.manager)
        self.workshop = self._customer(
            "Talleres Muñoz, S.L.", "Polígono El Calibre 7\n45006 Toledo", "Pilar Muñoz", "simple", due=True
        )
        self.pharmacy = self._customer(
            "Farmacéutica del Ebro",
            "Avenida de la Balanza 12\n50014 Zaragoza",
            "Joan Ferré",
            "non_binary",
            language="es",
        )
        self.utility = self._customer(
            "Aguas de Peñalba", "Camino del Depósito 3\n24001 León", "Inés Vidal", ""
        )

    def _customer(
        self, name: str, address: str, contact: str, rule: str, *, due: bool = False, language: str = ""
    ) -> Customer:
        customer = Customer(
            name=name,
            address=address,
            contact=contact,
            decision_rule=rule,
            due_date_agreed=due,
            language=language,
        )
        if rule:
            customer.agreed_by, customer.agreed_on = contact, self.builder.days_ago(1000)
        return equipment.save_customer(customer, by=self.builder.metrologist)

    def _open(
        self, instrument: Instrument, code: str, days_ago: int, roles: dict[str, str], **details: Any
    ) -> MeasurementSession:
        if instrument.customer:
            self._log(
                instrument, LogEntry.Kind.RECEIVED, days_ago + 2, "Clean and undamaged.", "Incoming shelf"
            )
            details["order_reference"] = f"PO-{4700 - days_ago}"
        standards = {role: [self.standards[tag]] for role, tag in roles.items()}
        return self.builder.open(instrument, self.versions[code], standards, days_ago=days_ago, **details)

    def _issue(self, session: MeasurementSession) -> None:
        self.builder.issue(session)
        if session.instrument.customer:
            days_ago = (self.builder.days_ago(0) - session.measured_on).days
            self._log(session.instrument, LogEntry.Kind.RETURNED, days_ago - 1, "", "With the customer")

    def _log(self, instrument: Instrument, kind: str, days_ago: int, text: str, location: str) -> None:
        entry = LogEntry(
            instrument=instrument, kind=kind, on=self.builder.days_ago(days_ago), text=text, location=location
        )
        equipment.log(entry, by=self.builder.metrologist)

    def _read(
        self,
        session: MeasurementSession,
        column: str,
        shows: Callable[[float], float],
        sd: float,
        places: int,
    ) -> list[str]:
        """Invented readings for each point, of an instrument whose indication is given by `shows`."""
        plan = session.plan
        return [
            " ".join(
                f"{round(shows(float(point.nominal)) + self.scatter.gauss(0, sd), places) + 0:.{places}f}"
                for _repeat in range(plan.repeats[column])
            )
            for point in plan.points
        ]

    def _fill(
        self,
        session: MeasurementSession,
        column: str,
        shows: Callable[[float], float],
        sd: float,
        places: int,
        **where: str,
    ) -> None:
        typed = {column: " ".join(self._read(session, column, shows, sd, places))}
        self.builder.type_in(session, where.get("run", Run.AS_FOUND), where.get("channel", ""), **typed)

    def calipers(self) -> None:
        record = {"description": "Digital caliper", "maker": "Example Tools", "model": "DC-150", "unit": "mm"}
        record |= {"range_from": "0", "range_to": "150", "resolution": "0.01", "tolerance": "±0.03"}
        worn = self.builder.instrument(
            customer=self.workshop, serial="0074412", tag="CAL-07", interval_months=12, **record
        )
        for days_ago, error_at_100 in [(745, -0.004), (380, -0.018), (14, -0.2)]:
            session = self._open(worn, "caliper", days_ago, {"blocks": "GB-01"})
            readings = self._read(session, "reading", lambda x, e=error_at_100: x * (1 + e / 100), 0.005, 2)  # type: ignore[misc]
            parallelism = "99.99 100.00 99.99 100.00 99.99 99.99 99.99 99.98 99.99"
            if error_at_100 == -0.2:
                readings[3], parallelism = PUBLISHED_READINGS, PUBLISHED_PARALLELISM
            self.builder.type_in(
                session,
                reading=" ".join(readings),
                parallelism=parallelism,
                temperature="19.5 19.75",
                warmer_by=0.2,
            )
            self._issue(session)
        new = self.builder.instrument(
            customer=self.workshop, serial="0081730", tag="CAL-12", interval_months=12, **record
        )
        draft = self._open(new, "caliper", 0, {"blocks": "GB-01"})
        self.builder.type_in(
            draft,
            temperature="20.1 20.2",
            warmer_by=0.1,
            parallelism="50.00 50.01 50.00 50.00 50.00 50.01 50.01 50.00 50.01",
        )

    def micrometer(self) -> None:
        micrometer = self.builder.instrument(
            customer=self.workshop, description="Outside micrometer", maker="Example Tools", model="OM-25",
            serial="310877", tag="MIC-03", unit="mm", range_from="0", range_to="25", resolution="0.001",
            tolerance="±2 µm", interval_months=12,
        )  # fmt: skip
        session = self._open(
            micrometer,
            "micrometer",
            21,
            {"blocks": "GB-01"},
            adjustment="Zero reset with the sleeve spanner.",
        )
        self.builder.type_in(session, temperature="20.05 20.10", warmer_by=0.1, flatness=0.3, parallelism=0.6)
        self.builder.type_in(session, Run.AS_LEFT, flatness=0.3, parallelism=0.6)
        self._fill(session, "reading", lambda x: x + 0.0028, 0.0005, 3)
        self._fill(session, "reading", lambda x: x * 1.00002, 0.0005, 3, run=Run.AS_LEFT)
        self._issue(session)

    def thermometers(self) -> None:
        """The working standard is calibrated here first, and then serves a customer."""
        session = self._open(
            self.standards["TH-02"],
            "thermometer",
            60,
            {"thermometer": "TH-01", "bath": "BA-01"},
            points=[-20, -5, 10, 25, 40],
        )
        self.builder.type_in(session, temperature="22.8 23.1")
        self._fill(session, "reference", lambda t: t - 0.011, 0.003, 3)
        self._fill(session, "reading", lambda t: t + 0.08 + 0.001 * t, 0.006, 2)
        self._issue(session)
        logger = self.builder.instrument(
            customer=self.pharmacy, description="Cold-room thermometer", maker="Example Loggers",
            model="CR-2", serial="A19-0042", tag="TERM-21", unit="°C", range_from="-30", range_to="30",
            resolution="0.1", tolerance="±0.5", interval_months=12,
        )  # fmt: skip
        session = self._open(logger, "thermometer", 9, {"thermometer": "TH-02", "bath": "BA-01"})
        self.builder.type_in(session, temperature="22.4 22.9")
        self._fill(session, "reference", lambda t: t + 0.09, 0.006, 2)
        self._fill(session, "reading", lambda t: t + 0.15 - 0.014 * t, 0.04, 1)
        self._issue(session)

    def sensors(self) -> None:
        scanner = self.builder.instrument(
            customer=self.utility, description="Six-channel thermocouple scanner", maker="Example Loggers",
            model="TS-6", serial="TS6-1187", unit="°C", range_from="0", range_to="120", resolution="0.25",
            tolerance="±10", channels=[f"T{number}" for number in range(1, 7)],
        )  # fmt: skip
        session = self._open(
            scanner, "sensors", 30, {"thermometer": "TH-01", "block": "DB-01"},
            dead_channels={"T5": "Open circuit."}, decision_rule="guard_band", agreed_by="Inés Vidal",
            agreed_on=self.builder.days_ago(32),
        )  # fmt: skip
        self.builder.type_in(session, temperature="23.0 23.6")
        self._fill(session, "reference", lambda t: t - 0.03, 0.02, 3)
        for channel in session.live_channels:
            gain, offset = self.scatter.uniform(0.97, 1.03), self.scatter.uniform(-1.5, 1.5)
            shown = [
                round(4 * (gain * float(p.nominal) + offset + self.scatter.gauss(0, 0.15))) / 4
                for p in session.plan.points
            ]
            self.builder.type_in(
                session, channel=channel, reading=" ".join(f"{value:.2f}" for value in shown)
            )
        self._issue(session)

    def balance(self) -> None:
        balance = self.builder.instrument(
            customer=self.pharmacy, description="Analytical balance", maker="Example Weighing",
            model="AB-220", serial="B4471902", tag="BAL-02", unit="g", range_from="0", range_to="220",
            resolution="0.0001", tolerance="±1 mg", interval_months=12,
        )  # fmt: skip
        session = self._open(
            balance,
            "balance",
            5,
            {"weights": "WT-01"},
            points=[0, 50, 100, 150, 220],
            place="Farmacéutica del Ebro, weighing room 2",
        )
        self.builder.type_in(
            session, temperature="21.0 21.3", test_load=100, just_adjusted=1,
            reading="0.0000 50.0001 100.0003 150.0004 220.0007",
            repeatability="100.0003 100.0002 100.0004 100.0003 100.0001",
            eccentricity="100.0003 100.0002 100.0004 100.0005 100.0002",
        )  # fmt: skip
        self._issue(session)

    def pressure_gauges(self) -> None:
        for serial, days_ago in [("P-88120", 18), ("P-88121", 1)]:
            gauge = self.builder.instrument(
                customer=self.utility, description="Bourdon pressure gauge", maker="Example Pressure",
                model="BG-160", serial=serial, unit="bar", range_from="0", range_to="10", resolution="0.1",
                scale_parts=5, tolerance="1 % FS", interval_months=12,
            )  # fmt: skip
            session = self._open(gauge, "pressure-gauge", days_ago, {"reference": "PR-01"})
            self.builder.type_in(
                session, temperature="21.5 21.9", height=0.12, fluid_density=860,
                rising="0.00 0.00 2.00 2.02 4.02 4.02 6.02 6.04 8.04 8.04 10.04 10.06",
                falling="0.00 2.04 4.06 6.06 8.06 10.04",
            )  # fmt: skip
            if days_ago > 1:
                self._issue(session)
            else:
                self.builder.submit(session)

    def multimeter(self) -> None:
        ranges = {"0.4": "0.0001", "4": "0.001", "40": "0.01", "400": "0.1"}
        meter = self.builder.instrument(
            customer=self.workshop, description="Hand-held multimeter", maker="Example Electronics",
            model="HM-40", serial="20931188", tag="DMM-01", unit="V", range_from="0", range_to="400",
            tolerance="0.5 % of reading + 2 digits", interval_months=12,
            data_sheet=by_range("resolution", ranges),
        )  # fmt: skip
        points = [
            {"nominal": nominal, "range": top}
            for nominal, top in zip(("0.1", "1", "10", "100"), ranges, strict=True)
        ]
        session = self._open(meter, "multimeter-dcv", 3, {"calibrator": "EL-01"}, points=points)
        readings = " ".join(f"{shown} " * 5 for shown in ("0.1001", "1.001", "10.01", "100.1"))
        self.builder.type_in(session, temperature="22.7 23.0", reading=readings)
        self._issue(session)
        meter = Instrument.objects.get(pk=meter.pk)
        meter.serial = "20931183"
        equipment.save_instrument(meter, by=self.builder.metrologist)
        certificate = MeasurementSession.objects.get(pk=session.pk).certificate
        print_annexes(self.builder.manager)
        self.builder.issue(
            amend(certificate, by=self.builder.manager, reason="The serial number was misread.")
        )
