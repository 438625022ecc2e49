"""The files as HTTP responses, for the pages and the API."""

from django.http import HttpResponse
from django.utils.translation import gettext

from certificates.files.services import wait_for_files
from certificates.models import Certificate
from laboratory.errors import Refused
from laboratory.files import download


class NoSuchFile(Refused):
    status = 404
    code = "not_found"


def pdf_download(certificate: Certificate) -> HttpResponse:
    return download(f"{certificate.number}.pdf", wait_for_files(certificate).pdf, "application/pdf")


def dcc_download(certificate: Certificate) -> HttpResponse:
    files = wait_for_files(certificate)
    if not files.dcc_sha256:
        raise NoSuchFile(gettext("A test report has no Digital Calibration Certificate."))
    return download(f"{certificate.number}.xml", files.dcc, "application/xml")
