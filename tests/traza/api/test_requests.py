"""What holds for every request: retries, refusals and limits."""

import errno
import threading
import time

import pytest

from lab.accounts import services
from lab.accounts.models import KeptAnswer
from lab.equipment.models import Customer
from lab.measurements.models import MeasurementSession
from tests.api import Program
from traza.api import budgets, evaluator

CUSTOMER = {"name": "Forja Ibáñez", "address": "Toledo"}
SUM = {
    "model": "y = a + b",
    "inputs": {"a": {"value": 10, "u": 0.3}, "b": {"value": 5, "u": 0.4}},
    "coverage": {"k": 2},
    "monte_carlo": {"trials": 100_000, "seed": 1},
}


def test_a_key_makes_a_request_happen_once_for_its_owner(api, manager, session):
    opening = {"instrument": session.instrument_id, "procedure": "caliper"}
    first, again = (api.send("POST", "sessions", opening, key="a") for _ in range(2))
    assert (first.status_code, again.status_code, again.content) == (201, 201, first.content)
    assert again["Idempotent-Replayed"] == "true"
    assert api("POST", "customers", CUSTOMER, key="a", expect=409)["code"] == "key_reused"
    api("POST", "sessions", opening, key="b", expect=201)
    Program(manager)("POST", "sessions", opening, key="a", expect=201)
    assert MeasurementSession.objects.count() == 4


def test_a_refused_request_leaves_its_key_free(api):
    api("POST", "customers", CUSTOMER | {"email": "x"}, key="a", expect=422)
    api("POST", "customers", CUSTOMER, key="a", expect=201)
    assert "Idempotency-Key" in api("POST", "customers", CUSTOMER, key="", expect=422)["fields"]


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [(OSError(errno.ENOSPC, "Full"), 503, "disk is full"), (KeyError(), 500, "log")],
)
def test_a_change_whose_answer_cannot_be_stored_is_undone(api, monkeypatch, error, status, words):
    save, api.client.raise_request_exception = KeptAnswer.save, False

    def fail_at_the_end(kept, **options):
        if kept.status:
            raise error
        save(kept, **options)

    with monkeypatch.context() as patch:
        patch.setattr(KeptAnswer, "save", fail_at_the_end)
        assert words in api("POST", "customers", CUSTOMER, key="a", expect=status)["detail"]
    assert not Customer.objects.exists()
    api("POST", "customers", CUSTOMER, key="a", expect=201)


def test_every_refusal_is_json_that_names_its_cause(api):
    for method, path, body, status, words in [
        ("POST", "customers", '{"name": ', 400, "line 1 column 10"),
        ("POST", "customers", '{"name": "a", "name": "b"}', 400, "twice"),
        ("POST", "customers", '{"name": "a\\u0000"}', 400, "null character"),
        ("POST", "customers", '{"name": "\\ud800"}', 400, "half a Unicode"),
        ("POST", "customers", "[" * 100_000, 400, "nested"),
        ("POST", "customers", "[]", 422, "JSON object"),
        ("POST", "customers", None, 422, "required"),
        ("POST", "customers", " " * (2**20 + 1), 413, "1 MB"),
        ("GET", "customers?limit=0", None, 422, "limit: "),
        ("GET", "customers/99999999999999999999", None, 404, "no record"),
        ("GET", "customers/", None, 404, "without a slash"),
        ("DELETE", "customers", None, 405, "GET, POST"),
    ]:
        problem = api(method, path, body, expect=status)
        assert set(problem) == {"code", "detail", "fields"}
        assert words in problem["detail"]


def test_refusals_are_in_the_language_of_the_tokens_owner(api, metrologist):
    services.set_language(metrologist, "es")
    assert api("POST", "customers", {"name": "x"}, expect=422)["fields"] == {
        "address": ["Este campo es obligatorio."]
    }


def test_a_browsers_sign_in_opens_the_reference_but_no_operation(api, as_manager, client):
    assert as_manager.post("/api/v1/customers", CUSTOMER, "application/json").status_code == 401
    assert as_manager.get("/api/v1/openapi.json").json() == api.get("openapi.json")
    assert api.send("GET", "docs").status_code == 200
    assert client.get("/api/v1/docs", headers={"Accept": "text/html"}).url.startswith("/sign-in/")


def test_a_budget_is_evaluated_from_json_or_toml(api):
    output = api("POST", "budgets/evaluate", SUM)["outputs"]["y"]
    assert (output["reported"]["value"], output["reported"]["U"]) == ("15.0", "1.0")  # 2·√(0.3² + 0.4²)
    assert output["monte_carlo"]["u"] == pytest.approx(0.5, rel=0.01)
    toml = 'model = "y = 2*a"\ninputs.a = { value = "1,5", u = 0.1 }'
    output = api("POST", "budgets/evaluate?monte_carlo=false", toml)["outputs"]["y"]
    assert (output["value"], output["u"], output["monte_carlo"]) == (3, 0.2, None)
    negative = SUM | {"inputs": SUM["inputs"] | {"b": {"value": 5, "u": -1}}}
    assert list(api("POST", "budgets/evaluate", negative, expect=422)["fields"]) == ["inputs.b"]
    assert (
        "trials"
        in api("POST", "budgets/evaluate", SUM | {"monte_carlo": {"trials": 10**9}}, expect=422)["detail"]
    )


def test_a_slow_budget_is_stopped_and_others_are_turned_away_meanwhile(api, monkeypatch):
    api("POST", "budgets/evaluate", SUM)
    slow = '{"model": "y = ' + " + ".join(f"sin({n}*a)" for n in range(1, 300))
    slow += '", "inputs": {"a": {"value": 1, "u": 1}}, "monte_carlo": {"trials": 30000000}}'
    turned_away = []

    def second():
        while not budgets.EVALUATOR._turn.locked():
            time.sleep(0.01)
        with pytest.raises(evaluator.Busy) as busy:
            budgets.EVALUATOR.evaluate(b"", monte_carlo=False)
        turned_away.append(busy)

    with monkeypatch.context() as patch:
        patch.setattr(evaluator, "SECONDS_TO_EVALUATE", 1)
        patch.setattr(evaluator, "SECONDS_TO_WAIT", 0.01)
        (thread := threading.Thread(target=second, daemon=True)).start()
        assert api("POST", "budgets/evaluate", slow, expect=422)["code"] == "too_slow"
        thread.join(5)
    assert turned_away
    assert api("POST", "budgets/evaluate", SUM)["outputs"]["y"]["value"] == 15
