"""Keeping uploads, and handing files out."""

import base64
import hashlib
from pathlib import PureWindowsPath

from django.db import transaction
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy

from laboratory.audit import action, audit
from laboratory.models import StoredFile, User

FILE_STORED = action("file-stored", gettext_lazy("file stored"))


def _file_name(name: str) -> str:
    return "".join(letter for letter in PureWindowsPath(name).name if letter.isprintable())[-200:] or "file"


@transaction.atomic
def store_file(actor: User, name: str, content: bytes) -> StoredFile:
    """Writes an audit entry, so call it after taking any other lock."""
    sha256 = hashlib.sha256(content).hexdigest()
    stored = StoredFile.objects.create(
        name=_file_name(name), content=content, size=len(content), sha256=sha256, stored_by=actor
    )
    audit(actor, FILE_STORED, stored, after={"name": stored.name, "sha256": sha256})
    return stored


def download(name: str, content: bytes | memoryview, content_type: str = "application/octet-stream") -> HttpResponse:
    """Always an attachment: a browser must never run what someone uploaded."""
    response = HttpResponse(bytes(content), content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, _file_name(name.replace("/", "-"))) or ""
    response["Cache-Control"] = "private, no-store"
    return response


def data_uri(content: bytes | memoryview, content_type: str) -> str:
    return f"data:{content_type};base64,{base64.b64encode(content).decode()}"
