"""A file counts as imported only once readings were taken from it."""

from importlib import import_module

import pytest
from django.apps import apps

from certificates.issuing import amending
from lab.measurements.entry import readings
from lab.measurements.importing.placing import Placed
from lab.measurements.importing.services import import_readings, keep_original
from lab.procedures.binding.cells import Slot

FIRST = Slot("reading", "found", "", 1, 0)


@pytest.fixture
def uploaded(builder, session):
    return [
        keep_original(session, name, b"99.82\n", by=builder.metrologist) for name in ("seen.csv", "used.csv")
    ]


def listed(client, session):
    page = client.get(session.get_absolute_url()).text
    return [name for name in ("seen.csv", "used.csv") if f">{name}</a>" in page]


@pytest.mark.usefixtures("blank_pdf")
def test_a_file_that_was_only_previewed_is_not_listed(builder, session, uploaded, as_auditor):
    assert listed(as_auditor, session) == []
    import_readings(uploaded[1], [Placed(FIRST, "99.82", "")], {FIRST: "99.81"}, by=builder.metrologist)
    assert listed(as_auditor, session) == ["used.csv"]
    amendment = amending.amend(builder.issue(session), by=builder.manager, reason="The order")
    assert listed(as_auditor, amendment) == ["used.csv"]


@pytest.mark.usefixtures("blank_pdf")
@pytest.mark.parametrize("reason", ["Imported from used.csv", "Importado de used.csv"])
def test_the_imports_of_release_0_1_0_are_found_in_its_trail(builder, session, uploaded, reason, seal_guard):
    seal_guard.by_test.add("measurements_import")  # an upgrade seals what its migrations wrote
    readings.enter(session, [readings.Entry(FIRST, "99.82", "99.81", reason)], by=builder.metrologist)
    amendment = amending.amend(builder.issue(session), by=builder.manager, reason="The order")
    import_module("lab.measurements.migrations.0003_find_imports").find_imports(apps, None)
    assert [[file.name for file in s.imported_files] for s in (session, amendment)] == [["used.csv"]] * 2
