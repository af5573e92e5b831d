"""What programs can rely on, as one line for each fact."""

import argparse
import dataclasses
import inspect
import re
from importlib import import_module

from pydantic import BaseModel

from tests import servers
from tests.traza.test_access import routes
from traza import cli
from traza.api.reference import api

# The names of docs/library.md, by module.
PYTHON = {
    "uncertainty": "Budget BudgetError Result evaluate",
    "uncertainty.anova": "one_way",
    "uncertainty.curves": "Curve Fit FitResult Prediction fit",
    "uncertainty.examples": "Example load_examples",
    "uncertainty.expressions": "evaluate_expression",
    "uncertainty.files": "read_budget read_fit to_toml",
    "uncertainty.formulas": "model_lines model_mathml sensitivity_formulas",
    "uncertainty.language.functions": "Function",
    "uncertainty.messages": "Message",
    "uncertainty.montecarlo": "Simulation Summary run_chunk",
    "uncertainty.nist": "read_nist write_nist",
    "uncertainty.numbers": "parse_decimal",
    "uncertainty.rounding": "round_uncertainty significant to_place_of",
    "uncertainty.sizes": "resolve_size",
    "uncertainty.units": "check_unit convert",
    "uncertainty.validation": "validate",
}
# Only these members are public: the rest is how chunks are merged.
ONLY = {"Summary": {"to_bytes", "from_bytes"}}


def facts():
    return sorted({*_commands(), *_settings(), *_routes(), *_api(), *_python()})


def _commands():
    for name in cli.COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"traza.commands.{name}").add_arguments(parser)
        yield f"command {name}"
        for action in parser._actions:
            words = action.option_strings or [(action.metavar or action.dest).upper()]
            yield from (f"command {name} {word}" for word in words)


def _settings():
    files = ("traza/settings.py", "traza/installation/datafolder.py", "lab/simulations/limits.py")
    source = "".join((servers.ROOT / file).read_text() for file in files)
    return (f"setting {name}" for name in re.findall(r'"(TRAZA_[A-Z_]+|DATABASE_URL|REDIS_URL)"', source))


def _routes():
    """What a route's variable is called is no part of its address."""
    return ("route " + re.sub(r"<(\w+):\w+>", r"<\1>", route) for route in routes())


def _api():
    schema = api.get_openapi_schema(path_prefix="/api/v1")
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            call = f"api {method.upper()} {path}"
            yield call
            yield from (f"{call} {p['in']} {p['name']}" for p in operation.get("parameters", ()))
    for name, shape in schema["components"]["schemas"].items():
        yield from (f"api {name}.{field}" for field in shape.get("properties", ()))


def _python():
    seen = set()
    for module, names in PYTHON.items():
        for name in names.split():
            thing, path = getattr(import_module(module), name), f"python {module}.{name}"
            yield path
            yield from _members(path, thing, seen) if inspect.isclass(thing) else _parameters(path, thing)


def _parameters(path, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name not in ("self", "cls")]
    for place, parameter in enumerate(parameters):
        where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else f"argument {place}"
        yield f"{path} {where} {parameter.name}"
    yield f"{path} requires {' '.join(p.name for p in parameters if p.default is p.empty) or 'nothing'}"


def _members(path, kind, seen):
    seen.add(kind)
    own = [base for base in kind.__mro__ if base.__module__.startswith("uncertainty")]
    fields = {}
    if issubclass(kind, BaseModel):
        fields = {name: field.annotation for name, field in kind.model_fields.items()}
    elif dataclasses.is_dataclass(kind):
        fields = {field.name: field.type for field in dataclasses.fields(kind)}
    for name in {*fields, *(name for base in own for name in vars(base))}:
        if name.startswith(("_", "model_")) or name not in ONLY.get(kind.__name__, {name}):
            continue
        yield f"{path}.{name}"
        if inspect.isroutine(member := getattr(kind, name, None)) and callable(member):
            yield from _parameters(f"{path}.{name}", member)
        for inner in _kinds_in(fields.get(name)):
            if inner not in seen:
                yield from _members(f"python {inner.__module__}.{inner.__name__}", inner, seen)


def _kinds_in(annotation):
    if inspect.isclass(annotation) and annotation.__module__.startswith("uncertainty"):
        yield annotation
    for argument in getattr(annotation, "__args__", ()):
        yield from _kinds_in(argument)
