from tests import laboratory


def main():
    """Caliper sessions M-1 to M-4, typed in and ready to submit. Each passes, at −0.200 mm."""
    builder = laboratory.found()
    block, customer = laboratory.gauge_block(builder), laboratory.customer(builder)
    terms = {"decision_rule": "simple", "agreed_by": "Pilar", "agreed_on": builder.days_ago(9)}
    for number in range(4):
        instrument = laboratory.caliper(builder, customer=customer, serial=f"00{number}", tolerance="0.21 mm")
        laboratory.caliper_session(builder, instrument, block, **terms)
