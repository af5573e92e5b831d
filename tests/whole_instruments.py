"""Procedures of format 2 to test with: a meter with sections and checks, and a pipette with two limits."""

import tomllib

from lab.procedures.format.definition import Definition
from tests.calibrator import calibrator, certify
from tests.laboratory import customer

VOLTAGE = """
unit = "V"
item = "indicating"
model = "e = V_ind - V_ref"
indication = "V_ind"
output = { name = "e", title = "Error", meaning = "error" }
coverage = { k = 2 }
monte_carlo = { trials = 100000 }
columns.reading = { title = "Reading", repeats = 3 }
figures = [{ title = "Indication", value = "V_ind" }]
inputs.V_ind = { readings = "reading", sources = [{ name = "step", resolution = "=instrument.resolution" }] }
inputs.V_ref = { standard = "source", take = "value" }
"""
METER = f"""
format = 2
code = "meter"
title = "Meter"
standards.source = {{ title = "Calibrator", kind = "scale" }}
checks.display = {{ title = {{ en = "Display", es = "Pantalla" }} }}
[sections.dcv]
title = "DC voltage"
quantity = "DC voltage"
points = [{{ at = "1000 mV", range = "2000 mV" }}, {{ at = "10", range = "20 V" }}]
{VOLTAGE}
[sections.acv]
title = "AC voltage"
quantity = "AC voltage"
settings.frequency = {{ title = "Frequency", unit = "Hz" }}
points = [{{ at = 1, settings.frequency = "50" }}, {{ at = 1, settings.frequency = "1 kHz" }}]
{VOLTAGE}
"""
PIPETTE = """
format = 2
code = "pipette"
title = "Pipette"
quantity = "volume"
unit = "µL"
item = "source"
model = "V = m * Z\\ne = V - V_0"
points = [1000]
output = { name = "e", title = "Systematic error", meaning = "correction", tolerance = "=class.systematic" }
coverage = { k = 2 }
monte_carlo = { trials = 100000 }
columns.mass = { title = "Mass", repeats = 10, unit = "mg" }
inputs.m = { readings = "mass", unit = "mg", sources = [{ name = "balance", u = 0.02 }] }
inputs.Z = { value = 1.003046, unit = "µL/mg" }
inputs.V_0 = { value = "=point" }
results.V = { title = "Mean volume" }
results.s = { title = "Random error", value = "sd(mass) * Z", limit = "=class.random" }
[classes]
title = "Grades"
source = "Invented"
names = ["A", "B"]
limits.systematic = { title = "Systematic", rows = [{ at = 1000, values = [8, 16] }] }
limits.random = { title = "Random", rows = [{ at = 1000, values = [3, 6] }] }
"""
STEADY = "996.1 997.0 996.5 995.8 996.9 996.4 996.2 997.1 996.0 996.6"
SCATTERED = "990.1 1003.0 996.5 989.8 1002.9 996.4 991.2 1002.1 992.0 1000.6"
AGREED = {"decision_rule": "simple", "agreed_by": "Pilar"}


def procedure(text, **changes):
    return Definition.from_data(tomllib.loads(text) | changes)


def meter(builder, **fields):
    alternating = {"unit": "V", "range_to": "20", "resolution": "0.0001", "tolerance": "0.002"}
    record = {"description": "Meter", "serial": "1", "main_function": "DC voltage", **alternating}
    record["further_functions"] = {"AC voltage": alternating}
    return builder.instrument(**record | {"customer": customer(builder)} | fields)


def meter_session(builder, instrument=None, display="pass", **details):
    """Typed in and ready to submit. Its AC points are the worked example of a multimeter."""
    source = calibrator(builder, specification_covers_drift=True)
    certify(builder, source, 100)
    version, agreed = builder.adopt(procedure(METER)), AGREED | {"agreed_on": builder.days_ago(1)}
    session = builder.open(instrument or meter(builder), version, {"source": [source]}, **agreed | details)
    readings = {
        "dcv.reading": "1000.1 1000.2 1000.1 10.0003 10.0004 10.0003",
        "acv.reading": "1.0003 1.0004 1.0003 0.9991 0.9990 0.9991",
    }
    builder.type_in(session, display=display, **readings)
    return session


def pipette_session(builder, masses, claimed="A", **details):
    record = {"description": "Pipette", "serial": "P", "unit": "µL", "range_to": "1000"}
    pipette = builder.instrument(**record, accuracy_class=claimed, customer=customer(builder))
    agreed = AGREED | {"agreed_on": builder.days_ago(1)}
    session = builder.open(pipette, builder.adopt(procedure(PIPETTE)), {}, **agreed | details)
    builder.type_in(session, mass=masses)
    return session


GRADED = f"""
format = 2
code = "graded"
title = "Graded meter"
quantity = "DC voltage"
points = [1]
standards.source = {{ title = "Calibrator", kind = "scale" }}
{VOLTAGE.replace('meaning = "error"', 'meaning = "error", tolerance = "=class.error"')}
results.r = {{ title = "Relative", unit = "ppm", limit = 500 }}
results.worst = {{ title = "Worst reading", value = "max(reading) - V_ref", limit = "200 µV" }}
[classes]
title = "Grades"
source = "Invented"
names = ["A", "B"]
limits.error = {{ title = "Error", rows = [{{ values = ["100 µV", "300 µV"] }}] }}
""".replace('V_ref"\nindication', 'V_ref\\nr = e / V_ref"\nindication')

SOURCE = """
format = 2
code = "source"
title = "Source"
standards.meter = { title = "Meter", kind = "scale" }
[sections.acv]
title = "AC voltage"
quantity = "AC voltage"
unit = "V"
item = "source"
settings.frequency = { title = "Frequency", unit = "Hz" }
points = [{ at = 1, settings.frequency = "50" }, { at = 1, settings.frequency = "1000" }]
model = "d = V + c - V_0"
output = { name = "d", title = "Deviation", meaning = "correction" }
coverage = { k = 2 }
monte_carlo = { trials = 100000 }
columns.reading = { title = "Reading" }
inputs.V = { value = "=mean(reading)", sources = [{ name = "step", resolution = 0.0001 }] }
inputs.c = { standard = "meter", take = "correction" }
inputs.V_0 = { value = "=point" }
"""


def graded_session(builder, **changes):
    """A meter of class B at 1 V. Its error is 130 µV, or 130 ppm, and its worst reading is off by 197 µV."""
    source = calibrator(builder)
    certify(builder, source, 100)
    instrument = meter(builder, further_functions={}, tolerance="", accuracy_class="B")
    if "results" in changes:
        changes["model"] = "e = V_ind - V_ref"
    version, agreed = builder.adopt(procedure(GRADED, **changes)), AGREED | {"agreed_on": builder.days_ago(1)}
    session = builder.open(instrument, version, {"source": [source]}, **agreed)
    builder.type_in(session, reading="1.0001 1.0002 1.0001")
    return session


def reference_meter(builder, **functions):
    """A standard that meter_session() can calibrate."""
    figures = {"unit": "V", "range_to": "20", "resolution": "0.0001", "drift_limit": "20 µV"}
    figures["interpolation_limit"] = "20 µV"
    record = {"kind": "scale", "description": "Reference meter", "tag": "DMM", "main_function": "DC voltage"}
    return builder.standard(**record, **figures, further_functions={"AC voltage": figures, **functions})


def source_session(builder, reference):
    """A customer's AC source, read with the laboratory's meter."""
    record = {"description": "Source", "serial": "S", "unit": "V", "main_function": "AC voltage"}
    source = builder.instrument(**record, customer=customer(builder, name="Fuentes"))
    session = builder.open(source, builder.adopt(procedure(SOURCE)), {"meter": [reference]})
    builder.type_in(session, **{"acv.reading": "1.0002 0.9995"})
    return session
