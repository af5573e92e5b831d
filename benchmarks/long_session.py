"""Sets up the session that benchmarks/live_results.py types into, and prints the metrologist's password."""

from lab.measurements.entry import readings
from lab.procedures.format.files import library
from tests import laboratory


def main(points: int) -> None:
    """Every point has five of its ten readings."""
    builder = laboratory.found()
    nominals = [5 * number for number in range(1, points + 1)]
    blocks = builder.standard(kind="pieces", description="Blocks", tag="GB", unit="mm", drift_limit="30 nm")
    pieces = [{"nominal": nominal, "result": 20, "U": 60, "k": 2} for nominal in (5, 10, 20, 30, 50, 100)]
    builder.certificate(
        blocks,
        "Institute",
        "1",
        9,
        meaning="correction",
        result_unit="nm",
        uncertainty_unit="nm",
        points=pieces,
    )
    session = builder.open(
        laboratory.caliper(builder),
        builder.adopt(library()["caliper"]),
        {"blocks": [blocks]},
        points=nominals,
    )
    builder.type_in(session, parallelism=laboratory.PARALLELISM, temperature="19.5 19.75", warmer_by=0.2)
    typed = [slot for slot in session.slots() if slot.name == "reading" and slot.repeat < 5]
    entries = [readings.Entry(slot, f"{5 * slot.row + 0.01 * (slot.repeat % 2):.2f}") for slot in typed]
    readings.enter(session, entries, by=builder.metrologist)
    print(laboratory.PASSWORD)
