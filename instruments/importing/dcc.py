"""The results of a digital calibration certificate (PTB's DCC, with D-SI quantities) as tables."""

import re
from dataclasses import dataclass, replace
from typing import Any

from lxml import etree

from instruments.importing.grid import MEGABYTE, Grid, Head, check_extent
from uncertainty.errors import refusal
from uncertainty.procedures.base.bench import CERTIFIED_VALUES
from uncertainty.text import _
from uncertainty.units.dsi import from_dsi

MAX_DCC_SIZE = 20 * MEGABYTE
_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_CERTIFIED_VALUES_ID = "certifiedValues"
_ITEM = "dcc:items/dcc:item"
_PARTICULARS = {
    "standard": (_("Description"), f"{_ITEM}/dcc:name/dcc:content"),
    "manufacturer": (_("Manufacturer"), f"{_ITEM}/dcc:manufacturer/dcc:name/dcc:content"),
    "serial_number": (_("Serial number"), f"{_ITEM}/dcc:identifications/*[dcc:issuer='manufacturer']/dcc:value"),
    "number": (_("Certificate number"), "dcc:coreData/dcc:uniqueIdentifier"),
    "issuer": (_("Issued by"), "dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
    "calibrated_on": (_("Calibrated on"), "dcc:coreData/dcc:beginPerformanceDate"),
    "valid_until": (_("Valid until"), "dcc:statements/*[@refType='basic_recalibration']/dcc:date"),
}
_MEANINGS = {
    "nominalValue": ("nominal", "load", "force"),
    "referenceValue": ("reference", "force", "load", "nominal"),
    "measuredValue": ("value", "conventional_mass", "indication", "reading"),
    "conventionalMass": ("conventional_mass", "value"),
    "measurementError": ("error",),
}


@dataclass(frozen=True)
class _Column:
    text: str
    unit: str
    meanings: tuple[str, ...]
    values: list[str]


def _find(element: Any, path: str) -> list[Any]:
    return list(element.xpath(path, namespaces=_NAMESPACES))


def _words(element: Any, *tags: str) -> list[str]:
    paths = "|".join(f".//si:{tag}/text()|.//si:{tag}XMLList/text()" for tag in tags)
    return " ".join(_find(element, paths)).split()


def _name(element: Any) -> str:
    names = _find(element, "dcc:name/dcc:content[@lang='en']/text()") or _find(element, "dcc:name/dcc:content/text()")
    return " ".join(names[0].split()) if names else ""


def _columns(quantity: Any, *, as_printed: bool) -> list[_Column]:
    # Of a hybrid's equivalent forms the first is in SI units. One in a unit such as lbf has the printed digits.
    foreign = _find(quantity, "si:hybrid/*[starts-with(si:unitXMLList, '|')]")
    reals = foreign if foreign and as_printed else _find(quantity, "si:real|si:realListXMLList|si:hybrid/*[1]")
    if not reals:
        return []
    units = set(_words(reals[0], "unit"))
    kinds = [kind.rpartition("_")[2] for kind in quantity.get("refType", "").split()]
    meanings = tuple(meaning for kind in kinds for meaning in _MEANINGS.get(kind, ()))
    text = _name(quantity) or " ".join(re.sub("(?=[A-Z])", " ", kind).capitalize() for kind in kinds)
    if len(units) > 1 and not kinds:  # such as a polynomial's coefficients, which no table here takes
        return []
    if len(units) != 1:
        raise refusal(_("The certificate gives “%(name)s” in several units or in none.", name=text[:80]))
    unit = from_dsi(units.pop())
    columns = [
        _Column(text, unit, meanings, _words(reals[0], "value")),
        _Column(f"U: {text}", unit, ("U",), _words(reals[0], "uncertainty", "valueExpandedMU")),
        _Column(f"k: {text}", "", ("k",), _words(reals[0], "coverageFactor")),
    ]
    return [column for column in columns if column.values]


def _add(
    tables: dict[object, Grid], name: str, quantities: list[Any], *, joins: bool, as_printed: bool = False
) -> None:
    columns = [column for quantity in quantities for column in _columns(quantity, as_printed=as_printed)]
    if not columns:
        return
    length = max(len(column.values) for column in columns)
    check_extent(columns=len(columns), cells=length * len(columns))
    if any(len(column.values) not in (1, length) for column in columns):
        raise refusal(_("The lists of “%(name)s” differ in length.", name=name[:80]))
    heads = [Head(number, column.text, column.unit, column.meanings) for number, column in enumerate(columns, 1)]
    empty = Grid(
        format=_("Digital calibration certificate"),
        rows=[],
        heads=heads,
        sheet=f"{len(tables) + 1} {name}".strip(),
        decimal_sign=".",
    )
    grid = tables.setdefault(tuple(heads) if joins else len(tables), empty)
    # A list of one value holds for every point.
    grid.rows.extend(zip(*(column.values * (length // len(column.values)) for column in columns), strict=True))


def _certified_values(result: Any) -> Grid:
    """The table that our own certificates have for use as a standard, with what they say of the item."""
    found: dict[object, Grid] = {}
    _add(found, "", _find(result, "dcc:data/dcc:list/dcc:quantity"), joins=False, as_printed=True)
    if not found:
        raise refusal(_("The table has no rows."))
    names = ("nominal", "value", "U", "k", "dof")
    heads = [replace(head, meanings=(name,)) for head, name in zip(found[0].heads or (), names, strict=False)]
    rows = [tuple(row[: len(heads)]) for row in found[0].rows]
    for name, (label, path) in _PARTICULARS.items():
        if texts := _find(result, f"/*/dcc:administrativeData/{path}/text()"):
            heads.append(Head(len(heads) + 1, label, "", (name,)))
            rows = [(*row, texts[0].strip()) for row in rows]
    return replace(found[0], heads=heads, rows=list(rows), sheet=str(CERTIFIED_VALUES.label))


def read_dcc(content: bytes) -> list[Grid]:
    if len(content) > MAX_DCC_SIZE:
        raise refusal(_("The file is larger than %(limit)s MB.", limit=MAX_DCC_SIZE // MEGABYTE))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True)
    try:
        root = etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise refusal(_("This is not valid XML: see line %(line)s.", line=error.lineno)) from None
    if root.tag != f"{{{_NAMESPACES['dcc']}}}digitalCalibrationCertificate" or root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise refusal(_("The only XML that can be read is a digital calibration certificate (DCC) without a DOCTYPE."))
    tables: dict[object, Grid] = {}
    for measurement in _find(root, "dcc:measurementResults/dcc:measurementResult"):
        for result in _find(measurement, "dcc:results/dcc:result"):
            if result.get("id") == _CERTIFIED_VALUES_ID:
                tables[_CERTIFIED_VALUES_ID] = _certified_values(result)
                continue
            for listed in _find(result, "dcc:data/dcc:list|dcc:data/dcc:list/dcc:list"):
                single = not _find(listed, "dcc:quantity//si:realListXMLList")
                _add(tables, _name(listed) or _name(result), _find(listed, "dcc:quantity"), joins=single)
        # A set of weights has one result, or one measurement, for each piece.
        groups = [_find(result, "dcc:data/dcc:quantity") for result in _find(measurement, "dcc:results/dcc:result")]
        if all(len(group) <= 1 for group in groups):
            groups = [[quantity for group in groups for quantity in group]]
        for group in groups:
            _add(tables, _name(measurement), group, joins=True)
    return list(tables.values())
