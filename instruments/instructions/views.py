"""The pages of work instructions."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST, require_safe

from instruments.instructions import services
from instruments.instructions.contents import has_own_rows
from instruments.instructions.departures import tolerance_text
from instruments.instructions.forms import (
    FollowingForm,
    InstructionFilter,
    InstructionForm,
    NamingForm,
    NewInstructionForm,
)
from instruments.models import WorkInstruction
from instruments.sessions.forms import ToleranceForm
from instruments.sessions.lookup import session_or_404
from instruments.sessions.services import change_details
from instruments.sheet.display import label_html, read_only_text
from instruments.sheet.forms import DeclaredForm
from laboratory.errors import Refused, Stale, WrongState
from laboratory.lists import list_page
from laboratory.pages import StaffRequest, requires_right, whole_number
from laboratory.rights import Right
from uncertainty.errors import InputError
from uncertainty.forms import ReasonForm, errors_shown_on, form_page
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Cells, Field, with_defaults


def _instruction(pk: int) -> WorkInstruction:
    return get_object_or_404(WorkInstruction.objects.listed(), pk=pk)


@require_safe
def instructions(request: StaffRequest) -> HttpResponse:
    rows = WorkInstruction.objects.listed().defer("tables", "description")
    return list_page(request, "instructions/list.html", InstructionFilter, rows)


def _facts(fields: tuple[Field, ...], cells: Cells, units: Cells) -> list[tuple[str, str]]:
    return [(label_html(one, units), read_only_text(one, cells[one.name])) for one in fields if one.name in cells]


def _plan_context(instruction: WorkInstruction) -> dict[str, Any]:
    method = instruction.method
    units, tables = with_defaults(method.parameters, instruction.parameters), []
    for table in method.tables:
        if table != AMBIENT and (rows := instruction.tables.get(table.name)):
            columns = [one for one in table.columns if any(one.name in row for row in rows)]
            cells = [[read_only_text(one, row.get(one.name, "")) for one in columns] for row in rows]
            tables.append((table, [label_html(one, units) for one in columns], cells))
    options = {} if has_own_rows(instruction) else with_defaults(method.plan_options, instruction.plan_options)
    return {
        "parameters": _facts(method.parameters, instruction.parameters, units),
        "options": _facts(method.plan_options, options, units),
        "tables": tables,
        "has_own_rows": has_own_rows(instruction),
    }


@require_safe
def instruction(request: StaffRequest, pk: int) -> HttpResponse:
    found = _instruction(pk)
    context = {
        "instruction": found,
        "withdrawal": getattr(found, "withdrawal", None),
        "tolerance": found.specification and tolerance_text(found.specification),
        "revisions": found.revisions.listed().defer("tables", "description"),
        "sessions": found.sessions.filter(as_found_for=None).select_related("instrument")[:20],
    }
    return render(request, "instructions/instruction.html", context | _plan_context(found))


@requires_right(Right.EVALUATE)
def new(request: StaffRequest) -> HttpResponse:
    form = NewInstructionForm(request.POST or None)

    def save() -> str:
        draft = services.save_instruction(request.user, WorkInstruction(**form.cleaned_data))
        return reverse("instruction-edit", args=[draft.pk])

    intro = gettext(
        "To fix the loads or points as well, save a calibration as a work instruction, on its Details tab. For a "
        "measurement model of your own, save a template in the budget workbench."
    )
    return form_page(
        request, form, save, title=gettext("New work instruction"), intro=intro, back=reverse("instructions")
    )


@requires_right(Right.EVALUATE)
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    draft, data = _instruction(pk), request.POST or None
    services.check_draft(draft)
    method, name = draft.method, str(draft)
    units = with_defaults(method.parameters, draft.parameters)
    declared = [one for one in method.parameters if not (one.reading or one.circumstance)]
    options = () if has_own_rows(draft) else method.plan_options
    parameters = DeclaredForm(data, declared=declared, parameters=units, given=draft.parameters, prefix="parameter")
    plan = DeclaredForm(data, declared=options, parameters=units, given=draft.plan_options, prefix="plan")
    tolerance = ToleranceForm(data, initial=ToleranceForm.initial_of(draft), prefix="tolerance")
    form = InstructionForm(data, instance=draft)
    if all([one.is_valid() for one in (form, parameters, plan, tolerance)]):  # noqa: C419  (each shows its errors)
        with errors_shown_on(form):
            draft.parameters, draft.specification = parameters.cells, tolerance.specification(draft)
            draft.plan_options = plan.cells if options else draft.plan_options
            draft.tables = {} if form.cleaned_data.get("forget_rows") else draft.tables
            draft.standards = [standard.pk for standard in form.cleaned_data["usual"]]
            return redirect(services.save_instruction(request.user, draft))
    context = {"title": name, "back": draft.get_absolute_url(), "form": form, "tolerance": tolerance}
    return render(request, "instructions/edit.html", context | {"parameters": parameters, "plan": plan})


@require_POST
def revise(request: StaffRequest, pk: int) -> HttpResponse:
    try:
        return redirect("instruction-edit", services.revise_instruction(request.user, _instruction(pk)).pk)
    except InputError as error:
        raise Refused(str(error)) from None


@require_POST
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    try:
        based_on = whole_number(request.POST.get("based_on"))
        approved = services.approve_instruction(request.user, _instruction(pk), based_on=based_on)
        messages.success(request, gettext("%(name)s is in force.") % {"name": approved})
    except (InputError, Stale, WrongState) as error:
        messages.error(request, str(error))
    return redirect("instruction", pk)


@requires_right(Right.EVALUATE)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    found, form = _instruction(pk), ReasonForm(request.POST or None)
    services.check_may_withdraw(request.user, found)
    return form_page(
        request,
        form,
        lambda: services.withdraw_instruction(request.user, found, form.cleaned_data["reason"]),
        title=gettext("Withdraw %(name)s") % {"name": found},
        intro=gettext("No calibration can start from it any more. Certificates that name it stay valid."),
        action=gettext("Withdraw"),
        back=found.get_absolute_url(),
    )


@requires_right(Right.EVALUATE)
def save_session(request: StaffRequest, pk: int) -> HttpResponse:
    session = session_or_404(pk)
    own = session.instruction
    initial = {"code": own.code, "title": own.title} if own else {"title": session.instrument.name}
    form = NamingForm(request.POST or None, initial=initial)
    return form_page(
        request,
        form,
        lambda: services.save_as_instruction(request.user, session, **form.cleaned_data),
        title=gettext("Save as a work instruction"),
        intro=gettext(
            "It takes this calibration's parameters, rows, tolerance, standards and texts, and none of its readings. "
            "Under a code that is in use, it becomes the draft of the next revision."
        ),
        back=reverse("session-details", args=[pk]),
    )


@requires_right(Right.CALIBRATE)
def follow(request: StaffRequest, pk: int) -> HttpResponse:
    session, back = session_or_404(pk), reverse("session-details", args=[pk])
    form = FollowingForm(request.POST or None, session)

    def save() -> str:
        session.version, session.instruction = form.cleaned_data["based_on"], form.cleaned_data["instruction"]
        change_details(request.user, session)
        return back

    intro = gettext("The certificate will name it. The sheet stays as it is, and the review shows where it departs.")
    return form_page(request, form, save, title=gettext("Work instruction"), intro=intro, back=back)
