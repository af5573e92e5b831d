"""Worked examples for the procedures of tests/whole_instruments.py. Their figures were computed with GTC."""

from tests.whole_instruments import METER, PIPETTE, SCATTERED

METER_WITH_EXAMPLE = f"""{METER}
[[worked_examples]]
title = {{ en = "One volt", es = "Un voltio" }}
source = "GTC"
instrument = {{ resolution = "0.0001", tolerance = "0.002" }}
checks.display = "pass"
expected.verdict = "pass"

[worked_examples.standards.source.functions."AC voltage"]
specification_covers_drift = true
data_sheet = [
  {{ name = "accuracy", value = "300 µV", band = "50 Hz" }},
  {{ name = "accuracy", value = "200 µV", band = "1 kHz" }},
]
certificate.meaning = "correction"
certificate.points = [
  {{ nominal = 1, band = "50 Hz", result = "20 µV", U = "60 µV" }},
  {{ nominal = 1, band = "1 kHz", result = "-10 µV", U = "40 µV" }},
]

[[worked_examples.points]]
section = "acv"
at = 1
settings.frequency = "50 Hz"
readings.reading = "1.0003 1.0004 1.0003"
expected = {{ value = "+0.0003133", u = "0.0001812", verdict = "pass", printed.Indication = "1.00033" }}

[[worked_examples.points]]
section = "acv"
at = "1000 mV"
settings.frequency = 1000
readings.reading = "999,1; 999,0; 999,1"
expected = {{ value = "−0.9233 mV", u = "0.0001252" }}
"""
PIPETTE_WITH_EXAMPLE = f"""{PIPETTE}
[[worked_examples]]
title = "Scattered"
source = "numpy"
instrument.accuracy_class = "A"
expected = {{ verdict = "fail", best_class = "B" }}

[[worked_examples.points]]
at = 1000
readings.mass = "{SCATTERED}"
expected.verdict = "pass"
expected.best_class = "B"
expected.results.V = {{ value = "999.495", u = "1.723" }}
expected.results.s = {{ value = "5.4486", verdict = "fail" }}
"""
