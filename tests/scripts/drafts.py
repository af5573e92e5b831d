from tests import laboratory


def main(count=15):
    """Empty caliper sessions M-1, M-2, ..., each with one point at 100 mm."""
    builder = laboratory.found()
    version, block = laboratory.approved(builder, "caliper"), laboratory.gauge_block(builder)
    customer = laboratory.customer(builder)
    for number in range(count):
        instrument = laboratory.caliper(builder, customer=customer, serial=f"00{number}")
        builder.open(instrument, version, {"blocks": [block]}, points=[100])
