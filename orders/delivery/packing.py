"""An order's certificates as one file."""

import io
import zipfile
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext

from certificates.files.services import wait_for_files
from certificates.models import Certificate
from laboratory.errors import WrongState
from orders.delivery.ownership import customer_id_of
from orders.models import Order


def certificates_of(order: Order) -> list[Certificate]:
    """Those that are valid and addressed to the order's customer, in the order of its items."""
    listed = Certificate.objects.listed().filter(session__order_item__order=order).select_related("instrument")
    valid = listed.with_status(Certificate.Status.VALID).order_by("session__order_item__position")
    found = [certificate for certificate in valid if customer_id_of(certificate) == order.customer_id]
    if not found:
        raise WrongState(gettext("This order has no valid certificate for its customer yet."))
    return found


def files_of(certificate: Certificate) -> Iterator[tuple[str, bytes, str]]:
    """The name, content and type of its PDF, and of its DCC if it has one."""
    files, name = wait_for_files(certificate), certificate.number.replace("/", "-")
    yield f"{name}.pdf", bytes(files.pdf), "application/pdf"
    if files.dcc_sha256:
        yield f"{name}.xml", bytes(files.dcc), "application/xml"


def as_zip(certificates: Sequence[Certificate]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for certificate in certificates:
            for name, content, _type in files_of(certificate):
                archive.writestr(name, content)
    return file.getvalue()


def as_one_pdf(certificates: Sequence[Certificate]) -> bytes:
    """For printing, so without the seals. Each certificate starts on a new sheet when both sides are printed."""
    from pypdf import PdfReader, PdfWriter

    writer, file = PdfWriter(), io.BytesIO()
    for certificate in certificates:
        if len(writer.pages) % 2:
            writer.add_blank_page()
        for page in PdfReader(io.BytesIO(wait_for_files(certificate).pdf)).pages:
            writer.add_page(page, excluded_keys=["/Annots"])
    writer.write(file)
    return file.getvalue()
