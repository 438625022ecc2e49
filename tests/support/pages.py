import io

from lxml import html
from pypdf import PdfReader


def text(response):
    return " ".join(html.fromstring(response.content.decode()).text_content().split())


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(bytes(content))).pages).split())


def form_values(response, path="//main//form[@method='post']"):
    """What a browser would send from the page's first such form."""
    form = html.fromstring(response.content.decode()).xpath(path)[0]
    return dict.fromkeys(form.xpath(".//input[@type='text']/@name"), "") | dict(form.form_values())
