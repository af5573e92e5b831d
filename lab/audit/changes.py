"""Differences between two states of a record, as lines a person can read."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django.db import models
from django.utils import translation

NOT_RECORDED = {"revision", "search_text", "password", "last_login", "only"}


class Change(NamedTuple):
    what: str
    old: str
    new: str


def between(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    before, after = dict(_leaves("", old)), dict(_leaves("", new))
    changes = (Change(path, before.get(path, ""), after.get(path, "")) for path in after | before)
    return [change for change in changes if change.old != change.new]


def state_of(record: models.Model) -> dict[str, Any]:
    """The record's fields by their English names: the trail reads the same whoever wrote to it."""
    with translation.override("en"):
        told: dict[str, Any] = getattr(record, "for_the_trail", dict)()
        return {
            str(field.verbose_name): told.get(field.name, _plain(getattr(record, field.name)))
            for field in record._meta.concrete_fields
            if field.name not in NOT_RECORDED and not field.auto_created
        }


def _plain(value: Any) -> Any:
    return f"{value} (#{value.pk})" if isinstance(value, models.Model) else value


def _leaves(path: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, list | tuple):
        if not any(isinstance(item, Mapping | list | tuple) for item in value):
            yield path, "; ".join(map(str, value))
            return
        value = dict(enumerate(value, 1))
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _leaves(f"{path} › {key}" if path else str(key), item)
    elif isinstance(value, bool):
        yield path, "yes" if value else "no"
    else:
        yield path, "" if value is None else str(value)
