import pytest

from lab.measurements.entry.suspect_readings import suspect_readings
from lab.measurements.entry.worksheet import describe
from tests.laboratory import PARALLELISM, READINGS, now, outputs


def flagged(session):
    return {
        describe(session, slot): text
        for slot, text in suspect_readings(session, now(session).report.readings).items()
    }


def test_honest_readings_are_not_flagged(session):
    assert flagged(session) == {}


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("9.981", "decimal mark"),
        ("9981", "decimal mark"),
        ("-99.81", "sign"),
        ("49.81", "right point"),
        ("99.18", "Far from the other"),
        (
            "99.86",
            "Far from the other",
        ),  # 0.061 from the others' mean; t(99.9 %, 8) × 0.0078 × √(10/9) = 0.042
        ("99.812", "More digits than the resolution, 0.01"),
    ],
)
def test_a_likely_slip_is_flagged_and_never_changed(builder, session, typed, words):
    builder.type_in(session, reading=READINGS.replace("99.81", typed, 1))
    [(cell, text)] = flagged(session).items()
    assert (cell, words in text) == ("Reading 1 at 100 mm", True)
    assert outputs(session)[0].budget[0].value == pytest.approx((998 - 99.81 + float(typed)) / 10)


@pytest.mark.parametrize(
    "readings", ["99.83" + READINGS[5:], "99.810" + READINGS[5:], "99.82 " + "99.80 " * 9]
)
def test_ordinary_scatter_and_trailing_zeros_are_not_slips(builder, session, readings):
    builder.type_in(session, reading=readings)
    assert flagged(session) == {}


def test_a_shifted_mark_does_not_hide_an_outlier(builder, session):
    builder.type_in(session, reading="998.1 99.18" + READINGS[11:])
    assert list(flagged(session)) == ["Reading 1 at 100 mm", "Reading 2 at 100 mm"]


def test_the_room_and_the_tests_are_watched_too(builder, session):
    builder.type_in(session, temperature="17.9 22", parallelism=PARALLELISM.replace("99.78", "997.8"))
    assert flagged(session) == {
        "Temperature, start": "Below the procedure's limit of 18 °C.",
        "Parallelism, Tip 3": "About 99.79 was expected. Is the decimal mark in the right place?",
    }
