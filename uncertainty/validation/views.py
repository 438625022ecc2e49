"""The quality manager's page. Every request recomputes, so what it shows is true of the server as it runs."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from laboratory.files import download
from laboratory.pages import StaffRequest, current_laboratory, error_page, requires_right
from laboratory.printing import PrintingError
from laboratory.rights import Right
from uncertainty.validation.report import report_pdf, run_validation


@require_safe
@requires_right(Right.AUDIT)
def validation(request: StaffRequest) -> HttpResponse:
    return render(request, "validation/page.html", {"report": run_validation()})


@require_safe
@requires_right(Right.AUDIT)
def validation_pdf(request: StaffRequest) -> HttpResponse:
    report, laboratory = run_validation(), current_laboratory(request)
    try:
        pdf = report_pdf(report, laboratory_name=laboratory.name if laboratory else "", run_by=str(request.user))
    except PrintingError as error:
        return error_page(request, str(error), 503)
    return download(f"validation-{timezone.localdate(report.at)}.pdf", pdf, "application/pdf")
