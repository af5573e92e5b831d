"""Taking files in and handing them out."""

import re
from collections.abc import Iterator

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header

from lab.documents.models import StoredFile
from lab.stored import sha256


def store(name: str, content: bytes) -> StoredFile:
    return StoredFile.objects.create(name=name, content=content, sha256=sha256(content))


def store_upload(upload: UploadedFile[bytes]) -> StoredFile:
    return store(upload.name or "file", upload.read())


def safe_name(name: str) -> str:
    """A name that every file system accepts and that cannot leave its folder."""
    return re.sub(r"[^\w.\- ]", "_", name).strip(". ") or "file"


def _to_be_saved(name: str) -> dict[str, str | None]:
    return {"Content-Disposition": content_disposition_header(as_attachment=True, filename=safe_name(name))}


def download(name: str, content: str | bytes, content_type: str = "application/octet-stream") -> HttpResponse:
    return HttpResponse(content, content_type=content_type, headers=_to_be_saved(name))


def streamed(name: str, content: Iterator[bytes], content_type: str) -> StreamingHttpResponse:
    return StreamingHttpResponse(content, content_type=content_type, headers=_to_be_saved(name))


def stored_file(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(StoredFile, pk=pk)
    return download(file.name, bytes(file.content))
