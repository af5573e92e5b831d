"""Records of the quality pages to test with."""

from lab.quality.checks import services
from lab.quality.models import Check
from tests.laboratory import gauge_block


def check_of(clerk, standard=None, **fields):
    """Its action limits are −0.2 and 0.4 µm."""
    record = {"title": "Against the check block", "unit": "µm", "every_days": 30, "centre": "0.1"}
    record |= {"sigma": "0.1", "limits_from": clerk.days_ago(90)}
    check = Check(standard=standard or gauge_block(clerk), **record | fields)
    return services.save_check(check, by=clerk.metrologist)


def checked(clerk, check, days_ago, *readings):
    return services.record(check, clerk.days_ago(days_ago), readings, by=clerk.metrologist, confirmed=True)
