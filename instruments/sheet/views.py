import json
from typing import Any

from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST

from instruments.editing import services as editing
from instruments.models import CalibrationSession
from instruments.readings.rows import sheet_rows
from instruments.sessions.lookup import session_or_404
from instruments.sheet.forms import RemovalForm
from instruments.sheet.grid import ROWS_PER_PAGE, Sheet
from instruments.sheet.history import changes
from instruments.sheet.services import save_cells, typed_cells
from laboratory.errors import Refused
from laboratory.pages import StaffRequest, requires_right, whole_number
from laboratory.rights import Right, require, rights
from uncertainty.errors import PARAMETERS, InputError
from uncertainty.forms import errors_shown_on


def _context(request: StaffRequest, session: CalibrationSession) -> dict[str, Any]:
    editable = session.is_draft and Right.RECORD in rights(request.user)
    sheet = Sheet(session, editable=editable, query=request.GET.dict())
    return {"session": session, "tab": "sheet", "editable": editable, "sheet": sheet}


@never_cache
@ensure_csrf_cookie
def sheet(request: StaffRequest, pk: int) -> HttpResponse:
    return render(request, "sheet/sheet.html", _context(request, session_or_404(pk)))


def worksheet(request: StaffRequest, pk: int) -> HttpResponse:
    session = session_or_404(pk)
    context = {"session": session, "tab": "worksheet", "sheet": Sheet(session, editable=True)}
    return render(request, "sheet/worksheet.html", context)


@never_cache
def state(request: StaffRequest, pk: int) -> JsonResponse:
    """What was recorded after `since`: the cells that changed, or else the tables anew."""
    session = get_object_or_404(CalibrationSession, pk=pk)
    answer: dict[str, object] = {"recorded": session.recorded, "draft": session.is_draft}
    if session.is_draft and (since := whole_number(request.GET.get("since"))) != session.recorded:
        context = _context(request, session)
        answer |= context["sheet"].changed_since(since) or {
            "html": render_to_string("sheet/tables.html", context, request)
        }
    return JsonResponse(answer)


@requires_right(Right.RECORD)
@require_POST
def cells(request: StaffRequest, pk: int) -> JsonResponse:
    try:
        sent = json.loads(request.body)
    except (ValueError, RecursionError):
        sent = None
    session = get_object_or_404(CalibrationSession, pk=pk)
    return JsonResponse({"cells": save_cells(request.user, session, typed_cells(sent))})


@require_POST
def add_rows(request: StaffRequest, pk: int, table: str) -> JsonResponse:
    count = min(whole_number(request.POST.get("count"), 1), ROWS_PER_PAGE)
    try:
        added = editing.add_rows(request.user, session_or_404(pk), table, [{}] * count)
    except InputError as error:
        raise Refused(str(error)) from None
    return JsonResponse({"rows": [row.row for row in added.rows]})


def row(request: StaffRequest, pk: int, table: str, number: int) -> HttpResponse:
    """A row's history, with a form to remove it or to insert a row above it."""
    session = session_or_404(pk)
    readings = session.readings.filter(table=table, row=number)
    revisions = sheet_rows(readings)
    if not revisions:
        raise Http404
    latest = max(revisions, key=lambda revision: revision.revision)
    form = RemovalForm(request.POST or None, initial={"based_on": latest.revision})
    if request.method == "POST":
        require(request.user, Right.RECORD)
    if form.is_valid():
        with errors_shown_on(form):
            if "insert" in request.POST:
                editing.add_rows(request.user, session, table, [{}], before_row=number)
            else:
                based_on = {number: form.cleaned_data["based_on"]}
                editing.remove_rows(request.user, session, table, based_on, form.cleaned_data["reason"])
            return redirect(f"{session.get_absolute_url()}#table-{table}")
    editable = session.is_draft and table != PARAMETERS and not latest.removed
    context = {"session": session, "tab": "row", "table": session.method.table(table), "form": form}
    return render(request, "sheet/row.html", context | {"changes": changes(session, readings), "open": editable})
