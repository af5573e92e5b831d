from django.urls import URLPattern, include, path, re_path

from traza.api import reference
from traza.api.authentication import gated


def _operations() -> list[URLPattern]:
    """django-ninja gives each method of an address its own pattern, of which the first serves them all."""
    alike: dict[str, list[URLPattern]] = {}
    for pattern in reference.api.urls[0]:
        if isinstance(pattern, URLPattern) and pattern.name in reference.METHODS:
            alike.setdefault(str(pattern.pattern), []).append(pattern)
    patterns = []
    for route, group in alike.items():
        first, methods = group[0], [reference.METHODS[str(pattern.name)] for pattern in group]
        view = gated(first.callback, methods, changes_nothing=first.name in reference.CHANGES_NOTHING)
        patterns.append(path(route, view, name=first.name))
    return patterns


_unknown = re_path(r"^(?P<rest>[\s\S]*)$", gated(reference.unknown, changes_nothing=True), name="unknown")

urlpatterns = [
    path("docs", reference.docs, name="api_docs"),
    path("openapi.json", reference.schema, name="api_schema"),
    path("", include(([*_operations(), _unknown], "api"))),
]
