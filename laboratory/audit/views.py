import json
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from laboratory.audit.filters import TrailFilter
from laboratory.models import AuditEntry
from laboratory.models.base import utc_text
from laboratory.pages import StaffRequest, page_of, requires_right
from laboratory.rights import Right
from laboratory.spreadsheets import csv_lines

_COLUMNS = (
    *("id", "at", "actor_name", "token_name", "action", "subject_type", "subject_id", "subject_name"),
    *("before", "after", "reason", "hash"),
)


def _rows(entries: QuerySet[AuditEntry]) -> Iterator[list[Any]]:
    yield list(_COLUMNS)
    for entry in entries.order_by("id").values(*_COLUMNS).iterator():
        changes = {name: json.dumps(entry[name], ensure_ascii=False) for name in ("before", "after")}
        yield list((entry | changes | {"at": utc_text(entry["at"])}).values())


@requires_right(Right.AUDIT)
def trail(request: StaffRequest) -> HttpResponseBase:
    filters = TrailFilter(request.GET)
    if "export" in request.GET and filters.is_valid():
        headers = {"Content-Disposition": content_disposition_header(True, "audit-trail.csv") or ""}
        return StreamingHttpResponse(csv_lines(_rows(filters.qs)), "text/csv; charset=utf-8", headers=headers)
    return render(request, "trail/trail.html", {"form": filters.form, "page": page_of(request, filters.qs)})
