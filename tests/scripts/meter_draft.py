from lab.accounts.models import User
from tests import laboratory
from tests.whole_instruments import meter
from traza.demonstration.builder import LabBuilder
from traza.demonstration.whole_standards import standards_for_whole_instruments


def main():
    """An empty multimeter session in the laboratory that is there. It prints its address."""
    builder = LabBuilder(User.objects.get(username="diego"), User.objects.get(username="marta"))
    calibrator, *_others = standards_for_whole_instruments(builder)
    version = laboratory.approved(builder, "multimeter")
    print(builder.open(meter(builder), version, {"calibrator": [calibrator]}).get_absolute_url())
