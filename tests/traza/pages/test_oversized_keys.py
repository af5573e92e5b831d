import re

from tests.traza.test_access import routes

HUGE = "9" * 20


def test_a_key_too_large_for_the_database_is_not_found(session, as_manager):
    as_manager.raise_request_exception = False
    addresses = [f"/procedures/new/?like={HUGE}", f"/instruments/new/?customer={HUGE}"]
    addresses.append(f"/trail/?record=equipment.standard:{HUGE}")
    for route in routes():
        for key in re.findall(r"<int:\w+>", route):
            addresses.append(re.sub(r"<[^>]+>", "1", route.replace(key, HUGE)))
    answers = {
        (address, ask(address).status_code)
        for address in addresses
        for ask in (as_manager.get, as_manager.post)
    }
    assert sorted(answer for answer in answers if answer[1] >= 500) == []
    assert (f"/instruments/{HUGE}/", 404) in answers
