"""The types and required fields of the API, and the tasks that workers are sent."""

import inspect

from traza.api.reference import api

UPPER_LIMITS, LOWER_LIMITS = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def contracts():
    """`sent` and `answered` describe each value of each call, by its path."""
    from lab.simulations import tasks  # noqa: F401
    from traza.celery import app

    schema = api.get_openapi_schema(path_prefix="/api/v1")
    sent, answered = _Values(schema), _Values(schema)
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            call = f"{method.upper()} {path}"
            for given in operation.get("parameters", ()):
                sent.add(f"{call} › {given['in']} {given['name']}", given["schema"], given["required"])
            body = operation.get("requestBody", {})
            for media, content in body.get("content", {}).items():
                sent.add(f"{call} › {media}", content["schema"], body.get("required", False))
            answered.add(call, {})
            for status, answer in operation["responses"].items():
                for media, content in answer.get("content", {}).items():
                    answered.add(f"{call} › {status} {media}", content.get("schema", {}), True)
    return {
        "queue": app.conf.task_default_queue,
        "tasks": {name: _required(task.run) for name, task in app.tasks.items() if "celery." not in name},
        "sent": sent.found,
        "answered": answered.found,
    }


def _required(function):
    return [p.name for p in inspect.signature(function).parameters.values() if p.default is p.empty]


class _Values:
    def __init__(self, schema):
        self.shapes, self.found = schema["components"]["schemas"], {}

    def add(self, place, shape, required=False):
        if place not in self.found:
            self.found[place] = value = {"types": [], "required": required}
            for kind in self._kinds(shape):
                self._describe(place, kind, value)

    def _kinds(self, shape):
        parts = [part for key in ("anyOf", "oneOf", "allOf") for part in shape.get(key, ())]
        return [kind for part in parts for kind in self._kinds(part)] or [shape]

    def _describe(self, place, shape, value):
        if name := shape.get("$ref", "").rpartition("/")[2]:
            value["types"].append(name)
            self.add(name, self.shapes[name])
            return
        value["types"].append(" ".join(filter(None, (shape.get("type", "any"), shape.get("format")))))
        value |= {key: shape[key] for key in (*UPPER_LIMITS, *LOWER_LIMITS, "enum") if key in shape}
        for field, inner in shape.get("properties", {}).items():
            self.add(f"{place} › {field}", inner, field in shape.get("required", ()))
        for index, inner in enumerate(shape.get("prefixItems", ())):
            self.add(f"{place} › {index}", inner)
        for key in ("items", "additionalProperties"):
            if isinstance(shape.get(key), dict):
                self.add(f"{place} › each", shape[key])


def breaches(then, now):
    """Traza may come to accept more and to promise more, but never less."""
    if now["queue"] != then["queue"]:
        yield f"the queue {then['queue']} is gone"
    for name, arguments in then["tasks"].items():
        if now["tasks"].get(name) != arguments:
            yield f"the task {name} is gone, or needs other arguments"
    for side, faults in (("sent", _accepts_less), ("answered", _promises_less)):
        for place, old in then[side].items():
            new = now[side].get(place)
            yield from (f"{place} {fault}" for fault in (faults(old, new) if new else ["is gone"]))
    calls = {place for place in then["answered"] if " /" in place}
    for place, new in now["sent"].items():
        is_of_the_release = (owner := place.rpartition(" › ")[0]) in calls or owner in then["sent"]
        if is_of_the_release and new["required"] and not then["sent"].get(place, {}).get("required"):
            yield f"{place} is now required"


def _accepts_less(old, new):
    if lost := set(old["types"]) - set(new["types"]):
        yield f"no longer takes {', '.join(sorted(lost))}"
    if "enum" in new and not ("enum" in old and set(old["enum"]) <= set(new["enum"])):
        yield "has fewer choices"
    for sign, limits in ((1, UPPER_LIMITS), (-1, LOWER_LIMITS)):
        for limit in new.keys() & limits:
            if limit not in old or sign * new[limit] < sign * old[limit]:
                yield f"has a tighter {limit}"


def _promises_less(old, new):
    if gained := set(new["types"]) - set(old["types"]):
        yield f"may now be {', '.join(sorted(gained))}"
    if old["required"] and not new["required"]:
        yield "may now be left out"


def lost_from(stored, read, place=""):
    """Where `read` does not hold all that `stored` does, with the same types and in the same order."""
    if type(stored) is not type(read):
        yield place
    elif isinstance(stored, dict):
        if [key for key in read if key in stored] != list(stored):
            yield place
        for key in stored.keys() & read.keys():
            yield from lost_from(stored[key], read[key], f"{place}/{key}")
    elif isinstance(stored, list) and len(stored) == len(read):
        for index, pair in enumerate(zip(stored, read, strict=True)):
            yield from lost_from(*pair, f"{place}/{index}")
    elif stored != read:
        yield place
