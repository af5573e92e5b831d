from lab.accounts import tokens
from tests import laboratory


def main():
    """Certificate 1, the draft M-2 that lacks only its readings at 100 mm, and a metrologist's token."""
    clerk = laboratory.found()
    block = laboratory.gauge_block(clerk)
    first = laboratory.caliper_session(clerk, block=block)
    clerk.issue(first)
    draft = clerk.open(first.instrument, first.version, {"blocks": [block]}, points=[100])
    clerk.type_in(draft, parallelism=laboratory.PARALLELISM, temperature="19.5 19.75", warmer_by=0.2)
    laboratory.caliper_session(clerk, first.instrument, block)
    print(tokens.create(clerk.metrologist, "Tests"))
