"""The results beside the sheet, and on their own tab."""

from contextlib import suppress
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.views.decorators.cache import never_cache

from instruments.models import CalibrationSession
from instruments.readings.rows import current_document
from instruments.sessions.lookup import session_or_404
from instruments.sessions.services import evaluate_session
from instruments.sheet.problems import describe_problems
from instruments.sheet.terms import terms_for
from laboratory.pages import StaffRequest
from laboratory.rights import Right, require
from uncertainty.errors import InputError
from uncertainty.evaluations.documents import is_evaluation_of
from uncertainty.evaluations.services import cancel_evaluation
from uncertainty.presentation.report import results_html
from uncertainty.procedures import read


def _context(session: CalibrationSession, *, with_notes: bool) -> dict[str, Any]:
    """Results are shown only if they are those of the sheet as it stands."""
    empty: dict[str, Any] = {"evaluation": None, "results": "", "problems": [], "warnings": []}
    evaluation = session.evaluation
    if evaluation and session.status == session.Status.ISSUED:  # the template shows the certificate's figures
        return empty | {"evaluation": evaluation, "results": True, "warnings": evaluation.warnings}
    frozen = session.status == session.Status.IN_REVIEW
    try:
        document = evaluation.document if evaluation and frozen else current_document(session)
        calibration = read(document)
    except InputError as error:
        return empty | {"problems": describe_problems(session, error.problems), "unfinished": True}
    if evaluation is None or not (frozen or is_evaluation_of(evaluation, document)):
        return empty
    if evaluation.status != "done":
        return empty | {"evaluation": evaluation, "problems": describe_problems(session, evaluation.problems)}
    try:
        terms = terms_for(session)
        html = results_html(
            session.method,
            calibration,
            evaluation.results,
            terms,
            notes=with_notes,
            adjusted=bool(session.before_adjustment),
        )
    except InputError as error:
        return empty | {"problems": describe_problems(session, error.problems)}
    return empty | {"evaluation": evaluation, "results": html, "warnings": evaluation.warnings}


def _evaluate_or_cancel(request: StaffRequest, session: CalibrationSession) -> None:
    if "cancel" not in request.POST:
        with suppress(InputError):  # a cell was cleared meanwhile, and the answer will say so
            evaluate_session(request.user, session)
    elif session.evaluation and session.evaluation.status in ("pending", "running"):
        cancel_evaluation(request.user, session.evaluation)


@never_cache
def outcome(request: StaffRequest, pk: int) -> JsonResponse:
    """A POST has the sheet evaluated, or cancels that."""
    session = get_object_or_404(CalibrationSession, pk=pk)
    acts, with_notes = request.method == "POST", "whole" in request.GET
    if acts:
        require(request.user, Right.EVALUATE)
    context = _context(session, with_notes=with_notes)
    if acts and not context["problems"] and not context["results"]:
        _evaluate_or_cancel(request, session)
        session.refresh_from_db()
        context = _context(session, with_notes=with_notes)
    context["session"] = session
    busy = context["evaluation"] is not None and context["evaluation"].status in ("pending", "running")
    return JsonResponse(
        {"busy": busy, "html": render_to_string("sheet/outcome.html", context | {"busy": busy}, request)}
    )


def results(request: StaffRequest, pk: int) -> HttpResponse:
    session = session_or_404(pk)
    return render(
        request, "sheet/results.html", _context(session, with_notes=True) | {"session": session, "tab": "results"}
    )
