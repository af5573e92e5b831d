"""A small laboratory to test in, and the worked example of a caliper at 100 mm."""

import subprocess

from lab.accounts import services
from lab.accounts.models import Laboratory, Role, User
from lab.equipment.models import Customer
from lab.equipment.services import save_customer
from lab.measurements.evaluation.session import evaluate_session
from lab.measurements.models import MeasurementSession
from lab.procedures.format.definition import Definition
from lab.procedures.format.files import library
from lab.procedures.models import Version
from traza.demonstration.builder import LabBuilder

PASSWORD = "a long test phrase"
# Medina, Rodríguez, Hernández and Rivera, calibration of a digital caliper (2025).
READINGS = "99.81 99.80 99.80 99.80 99.81 99.80 99.79 99.79 99.81 99.79"
PARALLELISM = "99.79 99.80 99.80 99.80 99.79 99.80 99.79 99.79 99.78"
MODELS = {"error": "y = t_ind - t_true", "correction": "y = t_true - t_ind", "value": "y = t_true + d"}


def found():
    manager = User(username="marta", name="Marta Ruiz", job_title="Head of laboratory")
    laboratory = Laboratory(name="Laboratorio Peñalba", address="Calle Mayor 1\nLeón")
    services.set_up_laboratory(laboratory, manager, password=PASSWORD)
    add_person(manager, "ada", Role.AUDITOR)
    return LabBuilder(metrologist=add_person(manager, "diego", Role.METROLOGIST), manager=manager)


def add_person(manager, username, role):
    person = User(username=username, name=f"{username.title()} Vega", role=role)
    return services.save_person(person, by=manager, password=PASSWORD)


def built_in(code, **changes):
    """A built-in procedure with few enough trials to be quick, and no examples for `changes` to fail."""
    data = library()[code].to_data() | {"worked_examples": []}
    for section in data.get("sections", {"": data}).values():
        section["monte_carlo"]["trials"] = 100_000
    return Definition.from_data(data | changes)


def comparison(meaning, **changes):
    """A small procedure: a thermometer against a master, with a result of this meaning."""
    inputs = {
        "t_ind": {
            "value": "=mean(reading)",
            "sources": [{"name": "resolution", "resolution": "=instrument.resolution"}],
        },
        "t_true": {"standard": "master", "take": "value", "at": "mean(reference)"},
        "d": {"value": 0, "sources": [{"name": "resolution", "resolution": "=instrument.resolution"}]},
    }
    data = {
        **{
            "code": meaning,
            "title": "Comparison",
            "quantity": "temperature",
            "unit": "°C",
            "points": [0, 50, 100],
        },
        **{"model": MODELS[meaning], "inputs": inputs, "indication": "mean(reading)", "coverage": {"k": 2}},
        "output": {"name": "y", "title": meaning, "meaning": meaning},
        "monte_carlo": {"trials": 100_000},
        "standards": {"master": {"title": "Master", "kind": "scale"}},
        "columns": {"reference": {"title": "Reference"}, "reading": {"title": "Reading"}},
    }
    return Definition.from_data(data | changes)


def block_comparison(meaning, model, **changes):
    """A procedure for pieces: a comparator reads the master `L`, then the block, which is longer by `d`."""
    inputs = {
        "L": {"standard": "master", "take": "value"},
        "d": {"value": "=mean(reading) - mean(reference)"},
        "L_0": {"value": "=point"},
    }
    standards = {"master": {"title": "Master", "kind": "pieces"}}
    return comparison(
        meaning, quantity="length", unit="mm", model=model, standards=standards, inputs=inputs, **changes
    )


def approved(builder, code):
    return Version.objects.filter(procedure__code=code, state="approved").first() or builder.adopt(
        built_in(code)
    )


def customer(builder, **fields):
    return save_customer(
        Customer(**{"name": "Talleres Muñoz", "address": "Toledo"} | fields), by=builder.metrologist
    )


def gauge_block(builder, days_ago=100, **fields):
    record = {
        "kind": "pieces",
        "description": "Gauge block",
        "tag": "GB-1",
        "unit": "mm",
        "drift_limit": "30 nm",
    }
    block = builder.standard(**record | fields)
    points = [{"nominal": 100, "result": 0, "U": 97, "k": 2}]
    builder.certificate(
        block, "Institute", "L-17", days_ago, meaning="correction", uncertainty_unit="nm", points=points
    )
    return block


def caliper(builder, **fields):
    record = {
        "description": "Digital caliper",
        "serial": "007",
        "unit": "mm",
        "resolution": "0.01",
        "range_to": "150",
    }
    return builder.instrument(**record | {"customer": fields.get("customer") or customer(builder)} | fields)


def caliper_session(builder, instrument=None, block=None, version=None, **details):
    """The worked example, typed in and ready to submit."""
    standards = {"blocks": [block or gauge_block(builder)]}
    session = builder.open(
        instrument or caliper(builder),
        version or approved(builder, "caliper"),
        standards,
        points=[100],
        **details,
    )
    builder.type_in(
        session, reading=READINGS, parallelism=PARALLELISM, temperature="19.5 19.75", warmer_by=0.2
    )
    return session


def now(session):
    """The session's evaluation, from what the database holds."""
    return evaluate_session(MeasurementSession.objects.get(pk=session.pk))


def outputs(session):
    evaluated = now(session)
    assert evaluated.obstacles == []
    return [evaluation.output for evaluation in evaluated.report.evaluations]


def pdf_text(pdf, *options):
    done = subprocess.run(
        ["pdftotext", *(options or ["-layout"]), "-", "-"], input=bytes(pdf), capture_output=True, check=True
    )
    return " ".join(done.stdout.decode().split())


def form_data(form, **changes):
    """What a browser would post for a form as it is shown, with these changes. A table is a list of rows."""
    data = {}
    for field in form:
        value = changes.pop(field.name, field.value())
        if columns := getattr(field.field.widget, "columns", None):
            for key in columns:
                data[f"{field.name}-{key}"] = [
                    "" if row.get(key) is None else row[key] for row in value or []
                ]
        elif value is not None and value is not False:
            data[field.name] = value
    assert not changes, f"the form has no such fields: {changes}"
    return data


def fill_in(client, url, **changes):
    """Open the form at this address, change some fields, and send it."""
    return client.post(url, form_data(client.get(url).context["form"], **changes))
