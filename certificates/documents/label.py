"""The label for the instrument: 62 mm × 29 mm, a common size for label printers."""

from django.template.loader import render_to_string

from certificates.documents.content import Content
from certificates.documents.qr import qr_svg
from laboratory.printing import print_pdf
from uncertainty.presentation.wording import document_language


def render_label(content: Content) -> bytes:
    context = {"content": content, "qr": content.verification_url and qr_svg(content.verification_url)}
    with document_language(content.language, bilingual=content.is_bilingual):
        html = render_to_string("documents/label.html", context)
    return print_pdf(html, stylesheets=["css/document-label.css"])
