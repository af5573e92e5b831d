from lab.accounts.models import User
from tests.calibrator import calibrator, certify
from tests.whole_instruments import meter
from traza.demonstration.builder import LabBuilder


def main():
    """A meter and a calibrator, each with DC and AC voltage. It prints the meter's address."""
    builder = LabBuilder(User.objects.get(username="diego"), User.objects.get(username="marta"))
    certify(builder, calibrator(builder, specification_covers_drift=True), 100)
    print(meter(builder).get_absolute_url())
