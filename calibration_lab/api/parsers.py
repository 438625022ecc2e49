"""Parsers of request bodies, with their limits on size."""

from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext
from rest_framework import parsers

from calibration_lab.api.errors import TooLarge
from instruments.importing.grid import MAX_FILE_SIZE, MEGABYTE
from laboratory.pages import whole_number
from uncertainty.errors import refusal
from uncertainty.procedures.base.document import parse_json
from uncertainty.text import Text


def _check_size(context: Mapping[str, Any] | None, limit: int) -> None:
    length = (context or {})["request"].headers.get("Content-Length", "0")
    if whole_number(length, default=limit + 1) > limit:
        raise TooLarge(
            gettext("The body is larger than %(limit)s MB. Send it in parts.") % {"limit": limit // MEGABYTE}
        )


class JSONParser(parsers.BaseParser):
    """A JSON number keeps its digits: 2000.00 arrives as that text."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        _check_size(parser_context, settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
        body = parse_json(stream.read())
        if not isinstance(body, dict):
            raise refusal(Text("“%(name)s” must be an object.", name="body"))
        return body


class FileParser(parsers.MultiPartParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        _check_size(parser_context, MAX_FILE_SIZE)
        return super().parse(stream, media_type, parser_context)
