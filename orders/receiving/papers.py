"""The receipt for the customer, and a tag for each instrument whose code opens its sheet."""

from django.template.loader import render_to_string
from django.urls import reverse

from certificates.documents.qr import qr_svg
from laboratory.models import Laboratory
from laboratory.printing import print_pdf
from orders.models import Order
from uncertainty.presentation.wording import FORMAT_LANGUAGES, document_language


def _paper(name: str, order: Order, address: str, stylesheet: str) -> bytes:
    laboratory = Laboratory.current()
    base = laboratory.base_url or address.rstrip("/")
    items = order.items.filter(is_removed=False).select_related("instrument", "session")
    languages = laboratory.certificate_languages
    language = "en" if languages == "english" else FORMAT_LANGUAGES[laboratory.certificate_format]
    context = {
        "order": order,
        "laboratory": laboratory,
        "language": language,
        "items": [(item, qr_svg(base + reverse("order-tag", args=[item.code]))) for item in items],
        "qr": qr_svg(base + reverse("order-tag", args=[order.number])),
    }
    with document_language(language, bilingual=languages == "both"):
        html = render_to_string(f"orders/{name}.html", context)
    return print_pdf(html, stylesheets=[stylesheet])


def receipt_pdf(order: Order, address: str) -> bytes:
    """`address` is the server's, for a laboratory that has no public one."""
    return _paper("receipt", order, address, "css/document-receipt.css")


def tags_pdf(order: Order, address: str) -> bytes:
    return _paper("tags", order, address, "css/document-label.css")
