import json
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseForbidden, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST

from instruments.editing import services as editing
from instruments.models import CalibrationSession
from instruments.readings.rows import sheet_rows
from instruments.sessions.lookup import session_or_404
from instruments.sessions.services import may_undo_adjustment
from instruments.sheet.bench import BenchSheet
from instruments.sheet.findings import findings_of
from instruments.sheet.forms import RemovalForm
from instruments.sheet.grid import ROWS_PER_PAGE, Sheet
from instruments.sheet.history import changes
from instruments.sheet.services import save_cells, typed_cells
from laboratory.errors import Refused
from laboratory.pages import StaffRequest, requires_right, whole_number
from laboratory.rights import Right, require, rights
from uncertainty.errors import PARAMETERS, InputError
from uncertainty.forms import errors_shown_on
from uncertainty.presentation.wording import local_digits


def _context(request: StaffRequest, session: CalibrationSession) -> dict[str, Any]:
    editable = session.is_draft and Right.RECORD in rights(request.user)
    query = request.GET.dict()
    sheet = BenchSheet(session, query=query) if editable else Sheet(session, query=query)
    return {"session": session, "tab": "sheet", "editable": editable, "sheet": sheet, "decimal_sign": local_digits(".")}


@never_cache
@ensure_csrf_cookie
def sheet(request: StaffRequest, pk: int) -> HttpResponse:
    context = _context(request, session_or_404(pk))
    if not context["editable"]:
        return render(request, "sheet/closed.html", context)
    context["sheet"].focus_first_unread()
    return render(request, "sheet/sheet.html", context | {"undoable": may_undo_adjustment(context["session"])})


def worksheet(request: StaffRequest, pk: int) -> HttpResponse:
    session = session_or_404(pk)
    context = {"session": session, "tab": "worksheet", "sheet": Sheet(session, editable=True)}
    return render(request, "sheet/worksheet.html", context)


@never_cache
def state(request: StaffRequest, pk: int) -> JsonResponse:
    """What was recorded after `since`: the cells that changed, or else the tables anew."""
    session = get_object_or_404(CalibrationSession, pk=pk)
    answer: dict[str, object] = {"recorded": session.recorded, "draft": session.is_draft}
    if session.as_found_for_id:
        answer |= {
            "as_found_for": session.as_found_for_id,
            "as_left_url": reverse("session", args=[session.as_found_for_id]),
        }
    if session.is_draft and (since := whole_number(request.GET.get("since"))) != session.recorded:
        sheet = BenchSheet(session, query=request.GET.dict())
        same_layout = request.GET.get("layout", sheet.layout) == sheet.layout
        if changed := same_layout and sheet.changed_since(since):
            answer |= changed | {"formulas": sheet.formulas}
        else:
            answer["html"] = render_to_string("sheet/bench.html", {"session": session, "sheet": sheet}, request)
    return JsonResponse(answer)


@never_cache
def findings(request: StaffRequest, pk: int) -> JsonResponse:
    """What the readings so far give: each line's U and verdict by the id of its element, and the rest as HTML."""
    session = get_object_or_404(CalibrationSession, pk=pk)
    found = findings_of(BenchSheet(session, query=request.GET.dict()))
    html = render_to_string("sheet/findings.html", {"session": session, "findings": found}, request)
    return JsonResponse(
        {"recorded": session.recorded, "texts": found.texts, "provisional": found.provisional, "html": html}
    )


@requires_right(Right.RECORD)
@require_POST
def cells(request: StaffRequest, pk: int) -> HttpResponse:
    try:
        sent = json.loads(request.body)
    except (ValueError, RecursionError):
        sent = None
    session = get_object_or_404(CalibrationSession, pk=pk)
    typed = typed_cells(sent)
    # Values can wait in a browser until someone else has signed in, or the database has been restored.
    user, _colon, opened = str(sent.get("store", "")).partition(":")
    if user and user != str(request.user.pk):
        return HttpResponseForbidden()
    if opened and opened != f"{session.pk}:{int(session.opened_at.timestamp())}":
        raise Refused(gettext("These values were typed on another sheet that had the same number."))
    return JsonResponse({"cells": save_cells(request.user, session, typed)})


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
