from contextlib import ExitStack

import pytest

from tests.installation import Installation
from tests.laboratory import PASSWORD

SETTINGS = {"TRAZA_LEASE_SECONDS": "2", "TRAZA_LOCAL_WORKERS": "2"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ExitStack() as stack:
        installation = Installation(tmp_path_factory.mktemp("server"), stack, **SETTINGS)
        installation.use_servers()
        installation.found("tests.scripts.drafts", 1, password=PASSWORD)
        yield installation


@pytest.fixture
def embedded(tmp_path):
    with ExitStack() as stack:
        installation = Installation(tmp_path, stack, **SETTINGS)
        installation.found("tests.scripts.drafts", 1, password=PASSWORD)
        yield installation
