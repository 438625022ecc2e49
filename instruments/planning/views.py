"""Pages that open a session, or lay out its sheet anew."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from instruments.models import CalibrationSession, Instrument, Standard
from instruments.planning.forms import OpeningForm, PlanForm
from instruments.planning.services import (
    adjust_now,
    calibrate_again,
    open_as_found,
    open_session,
    plan_again,
    unread_rows,
)
from instruments.readings.rows import current_parameters
from instruments.register.filters import InstrumentFilter
from instruments.sessions.lookup import session_or_404
from instruments.sheet.bench import BenchSheet
from instruments.sheet.forms import DeclaredForm
from laboratory.errors import Refused
from laboratory.lists import list_page
from laboratory.models import Laboratory
from laboratory.pages import StaffRequest, requires_right, whole_number
from laboratory.rights import Right
from uncertainty.errors import InputError
from uncertainty.forms import errors_shown_on, form_page
from uncertainty.models import ProcedureTemplate
from uncertainty.procedures import all_procedures
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import with_defaults
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.units import comparable


def _likely_standards(instrument: Instrument, method: Procedure) -> list[Standard]:
    """The standards of its last calibration, or else the only standard whose unit fits."""
    if last := instrument.sessions.filter(procedure=method.slug).first():
        return [certificate.standard for certificate in last.standards.select_related("standard")]
    others = Standard.objects.exclude(instrument=instrument)
    alike = [standard for standard in others if instrument.unit and comparable(standard.unit, instrument.unit)]
    return alike if len(alike) == 1 else []


def _open(
    request: StaffRequest, instrument: Instrument, method: Procedure, template: ProcedureTemplate | None
) -> HttpResponse:
    data = request.POST or None
    known = method.from_item(instrument.item) | (template.document["parameters"] if template else {})
    units = with_defaults(method.parameters, known)
    initial = {"measured_on": Laboratory.current().today(), "standards": _likely_standards(instrument, method)}
    form = OpeningForm(data, initial=initial)
    planned = [declared for declared in method.parameters if not declared.reading]
    parameters = DeclaredForm(data, declared=planned, parameters=units, given=known, prefix="parameter")
    plan = DeclaredForm(data, declared=() if template else method.plan_options, parameters=units, prefix="plan")
    if all([form.is_valid(), parameters.is_valid(), plan.is_valid()]):
        with errors_shown_on(form):
            session = open_session(
                request.user,
                instrument,
                method.slug,
                standards=form.chosen,
                parameters=parameters.cells,
                tables={name: rows for name, rows in template.document["tables"].items() if rows} if template else None,
                lay_out=template is None,
                plan_options=plan.cells,
                measured_on=form.cleaned_data["measured_on"],
                order_number=form.cleaned_data["order_number"],
            )
            return redirect(session)
    key = {one.name for one in method.bench.key_parameters}
    standing_open = {one.name for one in planned if one.name in key or (one.particular and one.name not in known)}
    context: dict[str, Any] = {"instrument": instrument, "method": method, "template": template}
    context["open_fields"] = [field for field in parameters if field.name in standing_open]
    context["folded_fields"] = [field for field in parameters if field.name not in standing_open]
    return render(request, "sessions/open.html", context | {"form": form, "parameters": parameters, "plan": plan})


@requires_right(Right.CALIBRATE)
def new(request: StaffRequest) -> HttpResponse:
    """Asks for the instrument, then the method, then the plan, unless the address names them."""
    if "instrument" not in request.GET:
        instruments = Instrument.objects.filter(in_use=True).select_related("customer")
        return list_page(request, "sessions/choose_instrument.html", InstrumentFilter, instruments)
    instrument = get_object_or_404(Instrument, pk=whole_number(request.GET["instrument"]))
    template = None
    if request.GET.get("template"):
        template = get_object_or_404(ProcedureTemplate, pk=whole_number(request.GET["template"]))
    slug = template.procedure if template else request.GET.get("procedure", instrument.procedure)
    if slug in all_procedures():
        return _open(request, instrument, all_procedures()[slug], template)
    context: dict[str, Any] = {"methods": all_procedures().values(), "templates": ProcedureTemplate.latest_versions()}
    return render(request, "sessions/choose_method.html", context | {"instrument": instrument})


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
