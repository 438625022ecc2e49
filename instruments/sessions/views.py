"""The list of sessions, and what a session holds besides its readings."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext

from instruments.models import CalibrationSession
from instruments.readings.rows import current_parameters
from instruments.register.lists import listed_sessions
from instruments.sessions import services as workflow
from instruments.sessions.filters import SessionFilter
from instruments.sessions.forms import DetailsForm, ToleranceForm
from instruments.sessions.lookup import session_or_404
from instruments.sessions.services import change_details
from laboratory.lists import list_page
from laboratory.middleware import wants_json
from laboratory.models import StoredFile
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right, require, rights
from uncertainty.forms import ReasonForm, errors_shown_on, form_page
from uncertainty.reporting.terms import Terms


def sessions(request: StaffRequest) -> HttpResponse:
    return list_page(request, "sessions/list.html", SessionFilter, listed_sessions())


def _saved(form: forms.BaseForm, save: Callable[[], CalibrationSession]) -> JsonResponse:
    """The answer to a form that saves itself. After a conflict, `based_on` is the version that was then shown."""
    if form.is_valid():
        with errors_shown_on(form):
            return JsonResponse({"version": save().version, "fields": {}})
    errors = {name: list(causes) for name, causes in form.errors.items()}
    return JsonResponse({"fields": errors, "based_on": form.data.get("based_on")}, status=400)


def details(request: StaffRequest, pk: int) -> HttpResponse:
    session = session_or_404(pk)
    if request.method == "POST":
        require(request.user, Right.CALIBRATE)
    form = DetailsForm(request.POST or None, instance=session_or_404(pk))
    if request.method == "POST" and wants_json(request):
        return _saved(form, lambda: change_details(request.user, form.instance, form.change_reason))
    if form.is_valid():
        with errors_shown_on(form):
            change_details(request.user, form.instance, form.change_reason)
            messages.success(request, gettext("Saved."))
            return redirect("session-details", pk)
    context = {
        "session": session,
        "tab": "details",
        "form": form,
        "tolerance": ToleranceForm(initial=ToleranceForm.initial_of(session), auto_id="tolerance_%s"),
        "editable": session.is_draft and Right.CALIBRATE in rights(request.user),
        "standards": session.standards.select_related("standard"),
        "sources": StoredFile.objects.filter(recordings__session=session).defer("content"),
        "specification": Terms.from_json({"specification": session.specification}).specification,
    }
    return render(request, "sessions/details.html", context)


@requires_right(Right.CALIBRATE)
def tolerance(request: StaffRequest, pk: int) -> HttpResponse:
    session, back = session_or_404(pk), reverse("session-details", args=[pk])
    units = [value for name, value in current_parameters(session).items() if name.endswith("unit")]
    form = ToleranceForm(request.POST or None, initial=ToleranceForm.initial_of(session), stored_units=units)

    def change() -> CalibrationSession:
        session.specification, session.version = form.specification(session), form.cleaned_data["based_on"]
        return change_details(request.user, session)

    def save() -> str:
        change()
        return back

    if request.method == "POST" and wants_json(request):
        return _saved(form, change)
    intro = gettext("Only if the customer asks for a statement of conformity. Leave the tolerance blank for none.")
    return form_page(request, form, save, title=gettext("Tolerance"), intro=intro, back=back)


@requires_right(Right.CALIBRATE)
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    session, form = session_or_404(pk), ReasonForm(request.POST or None)

    def save() -> CalibrationSession:
        return workflow.discard(request.user, session, form.cleaned_data["reason"])

    said = [gettext("The session is closed without a certificate. Its readings stay on record.")]
    if session.as_found_for_id:
        other = gettext(
            "The sheet after adjustment, #%(number)s, stays open. Its certificate will have no results as found."
        )
        said.append(other % {"number": session.as_found_for_id})
    elif session.before_adjustment:
        other = gettext("The sheet before adjustment, #%(number)s, is discarded with it.")
        said.append(other % {"number": session.before_adjustment.pk})
    if workflow.may_undo_adjustment(session):
        said.append(gettext("If “Adjust now” was a mistake, undo it on the sheet instead."))
    intro = " ".join(said)
    title = gettext("Discard %(name)s") % {"name": session}
    return form_page(
        request, form, save, title=title, intro=intro, action=gettext("Discard"), back=session.get_absolute_url()
    )


@requires_right(Right.CALIBRATE)
def undo_adjustment(request: StaffRequest, pk: int) -> HttpResponse:
    session = session_or_404(pk)
    intro = gettext(
        "Only if the instrument has not been adjusted. The sheet before adjustment becomes the calibration again, with "
        "its whole plan, and the empty sheet after adjustment is discarded."
    )
    title = gettext("Undo “Adjust now”")
    return form_page(
        request,
        forms.Form(request.POST if request.method == "POST" else None),
        lambda: workflow.undo_adjustment(request.user, session),
        title=title,
        intro=intro,
        action=title,
        back=session.get_absolute_url(),
    )
