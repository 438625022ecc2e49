"""Where WeasyPrint puts things on a certificate's pages."""

from weasyprint import HTML
from weasyprint.formatting_structure.boxes import TextBox

from certificates.documents.pdf import html_parts
from laboratory import printing
from laboratory.printing.fetching import AllowList


def page_boxes(content):
    fetcher = AllowList({"image:logo": content.laboratory.logo, "image:mark": content.laboratory.mark})
    options = {"stylesheets": [printing._stylesheet("css/document.css")]}
    parts = (
        HTML(string=part, url_fetcher=fetcher).render(printing._fonts(), **options) for part in html_parts(content)
    )
    return [page._page_box for part in parts for page in part.pages]


def outside_the_margins(page):
    right, bottom = page.content_box_x() + page.width + 1, page.content_box_y() + page.height + 4
    runs = (run for run in page.children[0].descendants() if isinstance(run, TextBox))
    return [run.text for run in runs if run.position_x + run.width > right or run.position_y > bottom]


def overflowing(content):
    return [text for page in page_boxes(content) for text in outside_the_margins(page)]
