import json
from contextlib import ExitStack

import pytest

from tests import servers


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_approvals_at_the_same_moment_leave_no_gap_and_no_duplicate(database, tmp_path):
    environment = servers.clean_environment(tmp_path)
    with ExitStack() as stack:
        if database == "postgresql":
            environment |= stack.enter_context(servers.postgresql()).new_database()
        servers.python(environment, "tests.scripts.migrate")
        outcome = json.loads(servers.python(environment, "tests.scripts.approve_at_once"))
    assert outcome == {
        "numbers": ["0001", "0002", "0003"],
        "printed": [True] * 3,
        "one_chain": True,
        "written_once": True,
    }
