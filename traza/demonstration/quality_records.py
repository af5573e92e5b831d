"""The invented laboratory's evidence that its results are valid."""

from datetime import timedelta
from random import Random

from django.utils import timezone

from lab.equipment import services as equipment
from lab.equipment.models import Customer, Standard, Study
from lab.quality.checks import services as checks
from lab.quality.checks.figures import from_baseline
from lab.quality.comparisons.services import save_comparison
from lab.quality.drift.forecast import forecast_of
from lab.quality.drift.services import decide
from lab.quality.incidents import services as incidents
from lab.quality.incidents.log import failed_jobs
from lab.quality.models import Check, Comparison
from lab.simulations import leases
from lab.simulations.calculator import services as calculator
from lab.simulations.models import Job
from traza.demonstration.builder import INSTITUTE, LabBuilder
from uncertainty import Budget

PROVIDER = "Example Proficiency Testing"


def add_quality_records(builder: LabBuilder, standards: dict[str, Standard]) -> None:
    _checks(builder, standards)
    _comparisons(builder)
    _study_by_day(builder)
    _recalls(builder)
    _failures(builder)
    blocks = standards["GB-01"]
    if months := forecast_of(blocks).months:
        reason = "The set is in daily use, and wear would not show in so few certificates."
        decide(blocks, seen=months, accepted=False, reason=reason, by=builder.manager)


def _check(
    builder: LabBuilder, values: str, last_days_ago: int, *, confirmed: bool = False, **fields: object
) -> None:
    """`values` are the results, oldest first. Commas part the readings of one."""
    check, results = Check(**fields), values.split()
    days = [last_days_ago + check.every_days * back for back in reversed(range(len(results)))]
    check.limits_from = builder.days_ago(days[0] + 3)
    checks.save_check(check, by=builder.manager)
    for days_ago, readings in zip(days, results, strict=True):
        on = builder.days_ago(days_ago)
        checks.record(check, on, readings.split(","), by=builder.metrologist, confirmed=confirmed)


def _checks(builder: LabBuilder, standards: dict[str, Standard]) -> None:
    ice = "Make the ice point afresh from distilled water. Immerse the probe 200 mm, and wait ten minutes."
    scatter = Random(6410)
    baseline = [f"{scatter.gauss(-0.011, 0.002):.3f}" for _ in range(20)]
    centre, sigma = from_baseline(baseline)
    _check(
        builder,
        "-0.010 -0.012 -0.009 -0.011 -0.013 -0.010 -0.011 -0.008 -0.012 -0.010 -0.016 -0.011 -0.009 -0.013 "
        "-0.012 -0.010",
        26,
        standard=standards["TH-01"],
        title="Ice point",
        instructions=ice,
        unit="°C",
        every_days=30,
        centre=centre,
        sigma=sigma,
        baseline=[{"value": value} for value in baseline],
    )
    _check(
        builder,
        "0.041,0.046,0.043 0.038,0.040,0.044 0.047,0.043,0.044 0.036,0.039,0.038 0.040,0.038,0.040 "
        "0.042,0.039,0.043 0.044,0.041,0.045 0.046,0.044,0.047 0.049,0.046,0.048",
        40,
        standard=standards["WT-01"],
        title="100 g against the check weight",
        unit="mg",
        every_days=91,
        instructions="Three ABBA cycles on the comparator. Enter each as standard less check weight.",
        repeats=3,
        centre="0.042",
        sigma="0.004",
    )
    # The last one fails, and the cold-room thermometer was calibrated since the one before.
    _check(
        builder,
        "0.08 0.09 0.07 0.08 0.14",
        2,
        confirmed=True,
        standard=standards["TH-02"],
        title="Ice point",
        instructions=ice,
        unit="°C",
        every_days=14,
        centre="0.08",
        sigma="0.01",
    )


def _comparison(builder: LabBuilder, days_ago: int, rows: list[str], **fields: str) -> None:
    keys = ("label", "value", "U", "reference", "U_reference", "sigma")
    points = [dict.fromkeys(keys, "") | dict(zip(keys, row.split("|"), strict=False)) for row in rows]
    save_comparison(
        Comparison(made_on=builder.days_ago(days_ago), points=points, **fields), by=builder.metrologist
    )


def _comparisons(builder: LabBuilder) -> None:
    _comparison(
        builder,
        410,
        [
            "2 bar|0.004|0.006|0.002|0.002",
            "4 bar|0.009|0.007|0.005|0.002",
            "6 bar|0.014|0.008|0.008|0.003",
            "8 bar|0.019|0.009|0.011|0.003",
            "10 bar|0.026|0.010|0.013|0.003",
        ],
        title="Digital pressure gauge, 0 to 10 bar",
        organiser=PROVIDER,
        code="PT-P-14",
        unit="bar",
        action="The reference had been read before it was warm, which raised every result. The procedure's "
        "instructions now ask for 30 minutes. A repeat on the same gauge gave En = 0.3 at 10 bar.",
    )
    _comparison(
        builder,
        150,
        [
            "−20 °C|-0.12|0.07|-0.094|0.020",
            "0 °C|-0.03|0.06|-0.041|0.015",
            "20 °C|0.04|0.06|0.018|0.015",
            "40 °C|0.06|0.06|0.083|0.020",
            "80 °C|0.23|0.08|0.196|0.025",
        ],
        title="Pt100 thermometer, −20 to 80 °C",
        kind="interlaboratory",
        organiser=INSTITUTE,
        code="ILC-T-07",
        unit="°C",
    )
    _comparison(
        builder,
        12,
        ["25 mm|0|9", "75 mm|-10|10", "150 mm|-10|12"],
        title="Digital caliper, 150 mm",
        organiser=PROVIDER,
        code="PT-L-22",
        unit="µm",
    )


def _study_by_day(builder: LabBuilder) -> None:
    scatter, readings = Random(5725), []
    for days_ago in range(54, 49, -1):
        level, day = scatter.gauss(22.8004, 0.0003), str(builder.days_ago(days_ago))
        readings += [{"group": day, "reading": f"{scatter.gauss(level, 0.0004):.4f}"} for _ in range(6)]
    title = "One micrometer on a 22.8 mm block, on five days"
    study = Study(code="micrometers", title=title, made_on=builder.days_ago(50), unit="mm", readings=readings)
    equipment.save_study(study, by=builder.metrologist)


def _recalls(builder: LabBuilder) -> None:
    """Instruments that were last calibrated before the laboratory had Traza."""
    items = [
        ("Pressure transmitter", "PT-104", "bar", 377),
        ("Incubator thermometer", "TERM-08", "°C", 356),
        ("Depth micrometer", "MIC-11", "mm", 343),
    ]
    for customer, (description, tag, unit, days_ago) in zip(Customer.objects.all(), items, strict=False):
        last = {"interval_months": 12, "calibrated_on": builder.days_ago(days_ago)}
        builder.instrument(customer=customer, description=description, tag=tag, unit=unit, **last)


def _failures(builder: LabBuilder) -> None:
    power_cut = incidents.report(
        "A power cut stopped the server while readings were being typed.",
        at=timezone.now() - timedelta(days=33, hours=3),
        place="Server cabinet",
        by=builder.metrologist,
    )
    action = "The readings were compared with the bench notes, and none was lost. The server now has a UPS."
    incidents.close(power_cut, action=action, by=builder.manager)
    # As a run ends whose workers run out of memory.
    inputs = {"dp": {"value": 4, "unit": "Pa", "u": 0.5}, "rho": {"value": 1.2, "unit": "kg/m^3", "u": 0.01}}
    budget = Budget.from_data({"title": "Air speed", "model": "v = sqrt(2*dp/rho)", "inputs": inputs})
    calculation = calculator.create(budget, by=builder.metrologist)
    calculator.simulate(calculation, budget, by=builder.metrologist)
    run = Job.objects.filter(owner=calculation.job_owner)
    leases.stop(run, Job.State.FAILED, leases.ABANDONED)
    failed_jobs(run)
