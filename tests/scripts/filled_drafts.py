from tests import laboratory


def main():
    """Caliper sessions M-1 to M-4, typed in and ready to submit. Each passes, at −0.200 mm."""
    clerk = laboratory.found()
    block, customer = laboratory.gauge_block(clerk), laboratory.customer(clerk)
    terms = {"decision_rule": "simple", "agreed_by": "Pilar", "agreed_on": clerk.days_ago(9)}
    for number in range(4):
        instrument = laboratory.caliper(clerk, customer=customer, serial=f"00{number}", tolerance="0.21 mm")
        laboratory.caliper_session(clerk, instrument, block, **terms)
