"""A document's HTML as plain text that a person can read and a diff can compare."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from lxml import html

_HEADINGS = {"h1": "# ", "h2": "## ", "h3": "### ", "figcaption": "### "}
_BLOCKS = {"body", "br", "details", "div", "figure", "li", "p", "section", "summary", "table", "ul", *_HEADINGS}
_SCRIPTS = {"sub": "_", "sup": "^"}
# Inline elements that the stylesheet sets apart from their neighbours.
_ENCLOSED = {"english": " [{}]", "unit": " {}", "radicand": "({})"}
_COLUMN_WIDTH = 24  # a wider cell does not widen the others


def _inline(element: html.HtmlElement) -> str:
    if not isinstance(element.tag, str) or element.tag in ("svg", "head"):
        return ""
    if "fraction" in element.classes:
        return " / ".join(f"({_inline(part)})" for part in element)
    text = (element.text or "") + "".join(_inline(child) + (child.tail or "") for child in element)
    if element.tag in _SCRIPTS:
        return _SCRIPTS[element.tag] + (text if len(text) == 1 else f"{{{text}}}")
    pattern = next((_ENCLOSED[name] for name in element.classes if name in _ENCLOSED), "{}")
    return f" {text} " if element.tag in _BLOCKS else pattern.format(text)


def _line(text: str) -> str:
    return " ".join(text.split())


def _table_lines(table: html.HtmlElement) -> Iterator[str]:
    heads, rows = (
        [[_line(_inline(cell)) for cell in row.xpath("th | td")] for row in table.xpath(path)]
        for path in ("thead/tr", "tr | tbody/tr")
    )
    if "data" not in table.classes:
        yield from (": ".join(cells) for cells in rows)
        return
    widths = [min(max(map(len, column)), _COLUMN_WIDTH) for column in zip_longest(*rows, fillvalue="")]
    yield from (" | ".join(cells).strip() for cells in heads)
    yield from ("  " + " | ".join(map(str.rjust, cells, widths)) for cells in rows)


def _lines(element: html.HtmlElement) -> Iterator[str]:
    if element.tag == "table" and {"data", "facts", "particulars"} & set(element.classes):
        yield from _table_lines(element)
    elif element.tag in _HEADINGS:
        yield "\n" + _HEADINGS[element.tag] + _line(_inline(element))
    else:
        run = element.text or ""
        for child in element:
            if child.tag in _BLOCKS or child.tag in ("tbody", "tr", "td"):
                yield _line(run)
                yield from _lines(child)
                run = ""
            else:
                run += _inline(child)
            run += child.tail or ""
        yield _line(run)


def transcript(markup: str) -> str:
    """One line for each paragraph and table row. English stands in brackets, and drawings are left out."""
    lines = filter(None, _lines(html.document_fromstring(markup).find("body")))
    return re.sub(r" +\n", "\n", "\n".join(lines).strip() + "\n")
