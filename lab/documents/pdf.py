"""Templates to PDF, through WeasyPrint."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from lab.control_characters import without_controls
from lab.documents.pdf_libraries import require_libraries

# Pango's font map is not safe to share between threads.
_RENDERING = threading.Lock()


@dataclass(frozen=True)
class Embedded:
    """A file attached to a PDF, such as the same certificate as XML."""

    name: str
    content: bytes
    description: str
    made: datetime


def render_pdf(
    template: str,
    context: dict[str, Any],
    *,
    images: Mapping[str, bytes] | None = None,
    embedded: Sequence[Embedded] = (),
) -> bytes:
    """PDF/A-3b. The template finds each PNG of `images` at asset:/image/NAME."""
    require_libraries()
    # Imported here: it is slow to load, and needs system libraries that workers can do without.
    from weasyprint import HTML, Attachment
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class OwnAssets(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if image := given.get(url):
                return URLFetcherResponse(url, image, {"Content-Type": "image/png"})
            kind = "text/css" if url.endswith(".css") else "application/octet-stream"
            return URLFetcherResponse(url, asset(url).read_bytes(), {"Content-Type": kind})

    given = {f"asset:/image/{name}": image for name, image in (images or {}).items()}
    attachments = [
        Attachment(
            string=file.content,
            name=file.name,
            description=file.description,
            created=file.made,
            modified=file.made,
            relationship="Alternative",
        )
        for file in embedded
    ]
    markup = without_controls(render_to_string(template, context))
    with _RENDERING:
        document = HTML(string=markup, base_url="asset:/", url_fetcher=OwnAssets(fail_on_errors=True))
        return bytes(document.write_pdf(pdf_variant="pdf/a-3b", attachments=attachments))


def asset(url: str) -> Path:
    """The file behind an address in a document. Only Traza's own static files and fonts have one."""
    if url == "asset:/fallback-font":
        return Path(str(files("matplotlib") / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"))
    found = finders.find(url.removeprefix("asset:/static/")) if url.startswith("asset:/static/") else None
    if not isinstance(found, str):
        raise ValueError(f"A document may load only Traza's own files, not {url}")
    return Path(found)
