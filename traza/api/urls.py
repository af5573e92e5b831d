from django.urls import URLPattern, include, path, re_path

from traza.api import reference
from traza.api.gate import gated

# django-ninja gives each method of an address a pattern of its own, of which the first serves them all.
_operations: dict[str, URLPattern] = {}
for _pattern in reference.api.urls[0]:
    if isinstance(_pattern, URLPattern) and _pattern.name != "api-root":
        _view = gated(_pattern.callback, changes_nothing=_pattern.name in reference.CHANGES_NOTHING)
        _operations.setdefault(str(_pattern.pattern), path(str(_pattern.pattern), _view, name=_pattern.name))

_unknown = re_path(r"^(?P<rest>[\s\S]*)$", gated(reference.unknown, changes_nothing=True), name="unknown")

urlpatterns = [
    path("docs", reference.docs, name="api_docs"),
    path("openapi.json", reference.schema, name="api_schema"),
    path("", include(([*_operations.values(), _unknown], "api"))),
]
