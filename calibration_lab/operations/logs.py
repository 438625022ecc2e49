"""Logs as one JSON object a line."""

import json
import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("calibration_lab.requests")


class JSONLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        return json.dumps(line | ({"exception": self.formatException(record.exc_info)} if record.exc_info else {}))


def log_requests(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        start = time.perf_counter()
        response = get_response(request)
        polled = "X-Background" in request.headers or request.path.startswith("/health/")
        if logger.isEnabledFor(logging.INFO) and (not polled or response.status_code >= 500):
            # The route's name, since a path may hold a secret: a password link, a certificate's public key.
            route = request.resolver_match.view_name if request.resolver_match else None
            fields = {"method": request.method, "route": route, "status": response.status_code}
            logger.info("request", extra={"fields": fields | {"ms": round(1000 * (time.perf_counter() - start))}})
        return response

    return middleware
