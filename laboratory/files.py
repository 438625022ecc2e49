"""Files as they are received and handed out."""

import base64
from dataclasses import dataclass
from pathlib import PureWindowsPath

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def safe_file_name(name: str) -> str:
    return "".join(letter for letter in PureWindowsPath(name).name if letter.isprintable())[-200:] or "file"


def download(name: str, content: bytes | memoryview, content_type: str = "application/octet-stream") -> HttpResponse:
    """Always an attachment: a browser must never run what someone uploaded."""
    response = HttpResponse(bytes(content), content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, safe_file_name(name.replace("/", "-"))) or ""
    response["Cache-Control"] = "private, no-store"
    return response


def data_uri(content: bytes | memoryview, content_type: str) -> str:
    return f"data:{content_type};base64,{base64.b64encode(content).decode()}"


@dataclass(frozen=True)
class Upload:
    """A file as it was received."""

    name: str
    content: bytes
