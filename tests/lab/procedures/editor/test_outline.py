"""A new key of the format gets a field, or is listed here."""

from lab.procedures.format.definition import Definition
from lab.procedures.outline.parts import Choice
from lab.procedures.outline.procedure import PROCEDURE

WITH_NO_FIELD = {
    "format",
    "edition",
    "worked_examples",
    *(f"sections.monte_carlo.{key}" for key in ("seed", "interval", "copula", "copula_dof")),
}


def keys_of_the_format(model, path=""):
    for key, field in model.model_fields.items():
        inner = None if path + key in WITH_NO_FIELD else table_in(field.annotation)
        yield from keys_of_the_format(inner, f"{path}{key}.") if inner else [path + key]


def table_in(annotation):
    if hasattr(annotation, "model_fields"):
        return annotation
    return next(filter(None, map(table_in, getattr(annotation, "__args__", ()))), None)


def keys_of_the_outline(collection, path=""):
    for part in collection.fields:
        yield path + part.key
        if isinstance(part, Choice):
            yield from (path + key for keys in (*part.signs.values(), *part.stores.values()) for key in keys)
    if collection.across:
        yield path + collection.across.key
    for inner in collection.collections:
        yield path + inner.key
        yield from keys_of_the_outline(inner, f"{path}{inner.key}.")


def test_every_key_of_the_format_has_a_field():
    assert set(keys_of_the_format(Definition)) - set(keys_of_the_outline(PROCEDURE)) == WITH_NO_FIELD
