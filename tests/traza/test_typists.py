from tests import servers
from tests.typists import type_at_once


def test_twenty_people_typing_at_once_on_sqlite_lose_nothing_and_leave_one_chain(tmp_path):
    with servers.installation("embedded", tmp_path, TRAZA_LOCAL_WORKERS="1") as site:
        assert len(type_at_once(site, people=20, readings=3)) == 60
