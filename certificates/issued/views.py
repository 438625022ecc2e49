from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from certificates.amendment import services as amendment
from certificates.documents.exports import result_sheets
from certificates.documents.label import render_label
from certificates.documents.pdf import adjustment_tables, results_page
from certificates.files.downloads import dcc_download, pdf_download
from certificates.files.services import retry_files
from certificates.issued.calculator import CalculatorForm
from certificates.issued.filters import CertificateFilter
from certificates.issued.lookup import certificate_or_404
from certificates.models import Certificate, CertificateFiles, Withdrawal
from certificates.tracing.chain import chain
from laboratory.errors import Refused, WrongState
from laboratory.files import download
from laboratory.lists import list_page
from laboratory.pages import StaffRequest
from laboratory.printing import PrintingError
from laboratory.spreadsheets import CONTENT_TYPES, spreadsheet_response


def certificates(request: StaffRequest) -> HttpResponse:
    return list_page(
        request, "certificates/list.html", CertificateFilter, Certificate.objects.listed().defer("summary")
    )


def certificate(request: StaffRequest, pk: int) -> HttpResponse:
    found = certificate_or_404(pk)
    content = found.content
    context = {
        "certificate": found,
        "content": content,
        "files": CertificateFiles.objects.defer("pdf", "dcc").filter(certificate=found).first(),
        "withdrawal": Withdrawal.objects.filter(certificate=found).select_related("withdrawn_by").first(),
        "amendment": amendment.unfinished_amendment(found),
        "chain": chain(found),
        "calculator": CalculatorForm.of(content, request.GET),
        "adjustment": adjustment_tables(content),
        "results": results_page(content, budgets=False),
    }
    return render(request, "certificates/certificate.html", context)


def file(request: StaffRequest, pk: int, kind: str) -> HttpResponse:
    found = certificate_or_404(pk)
    if kind in CONTENT_TYPES:
        return spreadsheet_response(found.number, kind, result_sheets(found.content))
    if kind == "label":
        if found.status != Certificate.Status.VALID:
            raise WrongState(gettext("A certificate that is withdrawn or replaced has no label."))
        try:
            return download(f"label-{found.number}.pdf", render_label(found.content), "application/pdf")
        except PrintingError as error:
            raise Refused(str(error)) from None
    if kind not in ("pdf", "dcc"):
        raise Http404
    return pdf_download(found) if kind == "pdf" else dcc_download(found)


@require_POST
def retry(request: StaffRequest, pk: int) -> HttpResponse:
    found = certificate_or_404(pk)
    retry_files(request.user, found)
    return redirect(found)
