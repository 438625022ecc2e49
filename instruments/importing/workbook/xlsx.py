"""Excel's .xlsx (ECMA-376 part 1, clause 18), read as a stream.

openpyxl is slower and fills in every empty row, and calamine knows no formats and no error values.
"""

import posixpath
import re
from functools import lru_cache
from zipfile import ZipFile

from instruments.importing.workbook.formats import Section, sections
from instruments.importing.workbook.sheets import Attributes, Book, Sheet, parse_xml
from uncertainty.text import _

_TRUE = ("1", "true")
_ESCAPED = re.compile("_x(00[0-9A-Fa-f]{2})_")
_RANGE = re.compile(r"([A-Z]+)([0-9]+):([A-Z]+)[0-9]+")
_GENERAL = sections("General")
_DATE_FORMATS = (*range(27, 37), *range(50, 59))  # built in, and different in each language


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _elements(archive: ZipFile, path: str, *tags: str) -> list[tuple[str, Attributes]]:
    found = []

    def start(tag: str, attributes: Attributes) -> None:
        if _local(tag) in tags:
            found.append((_local(tag), {_local(name): value for name, value in attributes.items()}))

    if path:
        with archive.open(path) as stream:
            parse_xml(stream, start)
    return found


def _formats(archive: ZipFile, path: str) -> dict[str, tuple[Section, ...]]:
    """By the number of a cell's style."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes, styles, within = BUILTIN_FORMATS | dict.fromkeys(_DATE_FORMATS, "yyyy-mm-dd"), [], ""
    for tag, attributes in _elements(archive, path, "numFmts", "cellStyleXfs", "cellXfs", "dxfs", "numFmt", "xf"):
        if (within, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif (within, tag) == ("cellXfs", "xf"):
            styles.append(int(attributes.get("numFmtId", 0)))
        elif tag not in ("numFmt", "xf"):
            within = tag
    return {str(style): sections(codes.get(number, "General")) for style, number in enumerate(styles)}


def _shared_strings(archive: ZipFile, path: str) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []
    characters: list[str] = []

    def end(tag: str) -> None:
        if (tag := _local(tag)) == "t":
            runs.append("".join(characters))
        elif tag == "rPh":  # a hint on pronunciation
            runs.pop()
        elif tag == "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()

    if path:
        with archive.open(path) as stream:
            parse_xml(stream, lambda _tag, _attributes: characters.clear(), end, characters.append)
    return strings


class _Cells:
    def __init__(
        self, sheet: Sheet, strings: list[str], formats: dict[str, tuple[Section, ...]], *, stale: bool
    ) -> None:
        self.sheet, self.strings, self.formats, self.stale = sheet, strings, formats, stale
        self.characters: list[str] = []
        self.row, self.column = -1, -1
        self.cells: list[str] = []
        self.cell: Attributes = {}
        self.value = ""
        self.formula: str | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        self.characters.clear()
        if (tag := _local(tag)) == "c":
            self.cell, self.value, self.formula = attributes, "", None
            place = attributes.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
        elif tag == "row":
            self.row, self.column, self.cells = max(0, int(attributes.get("r", self.row + 2)) - 1), -1, []
            if attributes.get("hidden") in _TRUE:
                self.sheet.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell" and (ends := _RANGE.fullmatch(attributes["ref"])):
            self.sheet.merged.append((int(ends[2]) - 1, _column(ends[1]), _column(ends[3])))

    def end(self, tag: str) -> None:
        if (tag := _local(tag)) in ("v", "t"):
            self.value += "".join(self.characters)
        elif tag == "c":
            if text := self.text():
                if self.column != len(self.cells):
                    self.cells += [""] * (self.column + 1 - len(self.cells))
                    self.cells[self.column] = text
                else:
                    self.cells.append(text)
        elif tag == "row":
            self.sheet.put(self.row, self.cells)
        elif tag == "f":
            self.formula = "".join(self.characters)

    def text(self) -> str:
        kind, value = self.cell.get("t", "n"), self.value
        # A program that cannot calculate leaves a formula's result out, or writes 0 and asks for a calculation.
        if self.formula is not None and kind != "str" and (not value or (self.stale and value == "0")):
            return self.sheet.uncalculated(self.formula, self.row)
        if not value:
            return ""
        if kind == "n":
            return self.sheet.number(float(value), self.formats.get(self.cell.get("s", "0"), _GENERAL), self.row)
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return str(value in _TRUE).lower()
        if kind == "d":
            return value.removesuffix("Z").removesuffix("T00:00:00").replace("T", " ")
        return _unescaped(value)


def read_xlsx(archive: ZipFile) -> Book:
    links = [attributes for _tag, attributes in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")]
    paths = {link["Id"]: posixpath.normpath(posixpath.join("xl", link["Target"])).lstrip("/") for link in links}
    kinds = {link["Id"]: link["Type"].rpartition("/")[2] for link in links}
    parts = {kinds[link]: path for link, path in paths.items() if path in archive.NameToInfo}
    elements = _elements(archive, "xl/workbook.xml", "workbookPr", "calcPr", "sheet")
    settings = {name for tag, given in elements for name, value in given.items() if tag != "sheet" and value in _TRUE}
    book = Book(_("Excel workbook"), from_1904="date1904" in settings)
    strings, formats = (
        _shared_strings(archive, parts.get("sharedStrings", "")),
        _formats(archive, parts.get("styles", "")),
    )
    for tag, attributes in elements:
        if tag != "sheet" or kinds.get(attributes.get("id", "")) != "worksheet":
            continue
        if attributes.get("state", "visible") != "visible":
            book.hidden_sheets.append(attributes["name"])
            continue
        cells = _Cells(book.add_sheet(attributes["name"]), strings, formats, stale="fullCalcOnLoad" in settings)
        with archive.open(paths.pop(attributes["id"])) as stream:
            parse_xml(stream, cells.start, cells.end, cells.characters.append)
    return book
