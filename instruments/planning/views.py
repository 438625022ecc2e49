"""Pages that open a session from another, or lay out its sheet anew."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from instruments.models import CalibrationSession
from instruments.planning.forms import PlanForm
from instruments.planning.services import (
    adjust_now,
    calibrate_again,
    open_as_found,
    plan_again,
    unread_rows,
)
from instruments.readings.rows import current_parameters
from instruments.sessions.lookup import session_or_404
from instruments.sheet.bench import BenchSheet
from instruments.sheet.forms import DeclaredForm
from laboratory.errors import Refused
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from uncertainty.errors import InputError
from uncertainty.forms import errors_shown_on, form_page
from uncertainty.procedures.base.ambient import AMBIENT


@requires_right(Right.CALIBRATE)
def plan(request: StaffRequest, pk: int) -> HttpResponse:
    session, data = session_or_404(pk), request.POST or None
    used = [certificate.standard_id for certificate in session.standards.all()]
    form = PlanForm(data, initial={"standards": used, "based_on": session.recorded})
    declared, parameters = session.method.plan_options, current_parameters(session)
    options = DeclaredForm(data, declared=declared, parameters=parameters, given=session.plan_options, prefix="plan")
    if all([form.is_valid(), options.is_valid()]):
        wanted = options.cells if form.cleaned_data["lay_out"] or options.cells != session.plan_options else None
        with errors_shown_on(form):
            based_on = form.cleaned_data["based_on"]
            plan_again(request.user, session, based_on=based_on, standards=form.chosen, plan_options=wanted)
            return redirect(session)
        form.data = request.POST.copy()
        form.data["based_on"] = str(session.recorded)
    context = {
        "title": gettext("Standards and plan"),
        "form": form,
        "plan": options,
        "back": session.get_absolute_url(),
    }
    return render(request, "sessions/plan.html", context)


def _open_from(request: StaffRequest, pk: int, service: Any) -> HttpResponse:
    try:
        session: CalibrationSession = service(request.user, session_or_404(pk))
    except InputError as error:
        raise Refused(str(error)) from None
    return redirect(session)


@require_POST
def again(request: StaffRequest, pk: int) -> HttpResponse:
    return _open_from(request, pk, calibrate_again)


@require_POST
def as_found(request: StaffRequest, pk: int) -> HttpResponse:
    return _open_from(request, pk, open_as_found)


@requires_right(Right.CALIBRATE)
def adjust(request: StaffRequest, pk: int) -> HttpResponse:
    """Says what the readings as found still lack, since they cannot be taken once the instrument is adjusted."""
    session = session_or_404(pk)
    method, sheet = session.method, BenchSheet(session)
    form = DeclaredForm(
        request.POST if request.method == "POST" else None,
        declared=[field for field in method.parameters if field.of_adjustment],
        parameters=sheet.parameters,
        given=sheet.parameter_row.values | method.bench.after_adjustment,
    )
    left_out = {(row.table, row.row) for row in unread_rows(session)}
    blank = [sheet.cell_at(place) for place in sheet.unread if place.table not in method.bench.measured_once]
    blank = [cell for cell in blank if (cell.row.table, cell.row.row) not in left_out]
    return form_page(
        request,
        form,
        lambda: adjust_now(request.user, session, form.cells),
        "sessions/adjust.html",
        session=session,
        tab="adjust",
        left_out=len(left_out),
        lacking=[cell for cell in blank if cell.row.table != AMBIENT.name],
        measured_once=[method.table(name) for name in method.bench.measured_once],
    )
