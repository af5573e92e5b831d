from tests import laboratory


def main():
    """M-1, with two points that each ask for a thousand million trials."""
    builder = laboratory.found()
    version = builder.adopt(laboratory.built_in("caliper", monte_carlo={"trials": 10**9}))
    standards = {"blocks": [laboratory.gauge_block(builder)]}
    session = builder.open(laboratory.caliper(builder), version, standards, points=[0, 100])
    typed = {"parallelism": laboratory.PARALLELISM, "temperature": "19.5 19.75", "warmer_by": 0.2}
    builder.type_in(session, reading="0.00 0.01 " * 5 + laboratory.READINGS, **typed)
