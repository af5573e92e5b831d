from tests import laboratory


def main(count=14):
    """Empty caliper sessions M-1, M-2, ..., each with one point at 100 mm."""
    clerk = laboratory.found()
    version, block = laboratory.approved(clerk, "caliper"), laboratory.gauge_block(clerk)
    customer = laboratory.customer(clerk)
    for number in range(count):
        instrument = laboratory.caliper(clerk, customer=customer, serial=f"00{number}")
        clerk.open(instrument, version, {"blocks": [block]}, points=[100])
