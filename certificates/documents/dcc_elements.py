"""The building blocks of a DCC: texts in two languages, and columns of D-SI values."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lxml import etree

from certificates.documents.declarations import OwnWording
from certificates.documents.dsi import ONE, dsi_unit, in_si
from uncertainty.presentation.wording import NOTHING, words
from uncertainty.procedures.base.supporting import Column
from uncertainty.text import Text

NAMESPACES = {
    "dcc": "https://ptb.de/dcc",
    "si": "https://ptb.de/si",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Element = etree._Element


@dataclass(frozen=True)
class Expanded:
    """The uncertainty of each value of a column."""

    U: Sequence[Decimal]
    k: Sequence[Decimal]
    probability: Sequence[Decimal]


def _element(prefix: str, tag: str, parts: Iterable[Element | str | None], attributes: dict[str, str]) -> Element:
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", nsmap=NAMESPACES)
    for name, value in attributes.items():
        if value:
            element.set(name, value)
    for part in parts:
        if isinstance(part, str):
            element.text = _NOT_XML.sub("\ufffd", part).strip() or NOTHING  # the schema has no empty strings
        elif part is not None:
            element.append(part)
    return element


def dcc(tag: str, /, *parts: Element | str | None, **attributes: str) -> Element:
    """An element with text or children. None and blank attributes are left out."""
    return _element("dcc", tag, parts, attributes)


def si(tag: str, /, *parts: Element | str | None) -> Element:
    return _element("si", tag, parts, {})


def optional(tag: str, text: object) -> Element | None:
    return dcc(tag, str(text)) if text and str(text).strip() else None


def listing(tag: str, children: Iterable[Element | None]) -> Element | None:
    """Nothing if there are no children, since the schema has no empty lists."""
    element = dcc(tag, *children)
    return element if len(element) else None


def texts(tag: str, language: str, *parts: str | OwnWording) -> Element:
    """In the document's language and in English; a user's own text has no language."""
    if not any(isinstance(part, Text | OwnWording) for part in parts):
        return dcc(tag, dcc("content", " ".join(map(str, parts))))

    def written(part: str | OwnWording, english: bool) -> str:
        if isinstance(part, OwnWording):
            return part.english if english and part.english else part.local
        return words(part, english=english) if isinstance(part, Text) else part

    contents = (
        dcc("content", " ".join(written(part, code == "en") for part in parts), lang=code) for code in (language, "en")
    )
    return dcc(tag, *contents)


def _listed(values: Iterable[Decimal | None]) -> str:
    return " ".join("NaN" if value is None else format(value, "f") for value in values)


def real_list(values: Sequence[Decimal | None], unit: str, expanded: Expanded | None = None) -> Element:
    uncertainty = None
    if expanded:
        U, k = si("valueExpandedMUXMLList", _listed(expanded.U)), si("coverageFactorXMLList", _listed(expanded.k))
        stated = si("expandedMUXMLList", U, k, si("coverageProbabilityXMLList", _listed(expanded.probability)))
        uncertainty = si("measurementUncertaintyUnivariateXMLList", stated)
    return si("realListXMLList", si("valueXMLList", _listed(values)), si("unitXMLList", unit), uncertainty)


def _values(values: Sequence[Decimal | None], unit: str, expanded: Expanded | None, difference: bool) -> Element:
    """A unit outside the SI is given after its SI equivalent, as the D-SI demands; a scale of no unit counts as one."""
    if written := dsi_unit(unit):
        return real_list(values, written, expanded)
    target, scale, offset = in_si(unit) or (ONE, Decimal(1), Decimal(0))
    converted = [None if value is None else value * scale + (0 if difference else offset) for value in values]
    scaled = expanded and Expanded([U * scale for U in expanded.U], expanded.k, expanded.probability)
    return si("hybrid", real_list(converted, target, scaled), real_list(values, "|" + "".join(unit.split()), expanded))


def quantity(
    column: Column,
    language: str,
    *following: Element | None,
    expanded: Expanded | None = None,
    difference: bool = False,
    ref_type: str = "",
) -> Element:
    named = column.quantity
    name = texts("name", language, *filter(None, (named.label, words(named.symbol))))
    if any(isinstance(cell, str) for cell in column.cells):
        # The list is split at white space, which a no-break space is not.
        cells = (
            "\u00a0".join(words(cell, english=True).split()) if isinstance(cell, str) else str(cell or "")
            for cell in column.cells
        )
        return dcc("quantity", name, dcc("charsXMLList", " ".join(cell or NOTHING for cell in cells)))
    values = [cell if isinstance(cell, Decimal) else None for cell in column.cells]
    return dcc("quantity", name, _values(values, named.unit, expanded, difference), *following, refType=ref_type)
