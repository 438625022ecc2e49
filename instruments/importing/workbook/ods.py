"""OpenDocument spreadsheets (ODF 1.3 part 3), read as a stream. Their number styles are turned into Excel's codes."""

import re
from datetime import datetime, timedelta
from zipfile import ZipFile

from instruments.importing.grid import check_extent
from instruments.importing.workbook.formats import Section, sections
from instruments.importing.workbook.sheets import Attributes, Book, Sheet, moment_text, parse_xml
from uncertainty.text import _

_MOST_COLUMNS = 16_384
_NUMBER_STYLES = ("number:number-style", "number:percentage-style", "number:currency-style", "number:text-style")
_CELLS = ("table:table-cell", "table:covered-table-cell")
_BESIDE_THE_TEXT = ("office:annotation", "draw:", "table:shapes")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def _digits(attributes: Attributes) -> str:
    def count(*names: str) -> int:
        return min(20, int(next((attributes[name] for name in names if name in attributes), 0)))

    places = count("number:min-decimal-places", "loext:min-decimal-places", "number:decimal-places")
    thousands = (len(attributes.get("number:display-factor", "1").partition(".")[0]) - 1) // 3
    return ("0" * count("number:min-integer-digits") or "#") + ("." + "0" * places) * bool(places) + "," * thousands


def _duration(written: str) -> str:
    if not (parts := _DURATION.fullmatch(written)):
        return written
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    span = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return parts[1] + (str(span) if span >= timedelta(hours=10) else f"0{span}")


class _Styles:
    def __init__(self) -> None:
        self.codes: dict[str, str] = {}
        self.conditions: dict[str, list[tuple[str, str]]] = {}
        self.cell_styles: dict[str, Attributes] = {}
        self.hidden_tables: set[str] = set()
        self.name = self.kind = ""  # of the style that is being read
        self._found: dict[str, tuple[Section, ...]] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag.endswith(("-style", ":style")):
            self.name, self.kind = attributes.get("style:name", ""), tag
            if tag in _NUMBER_STYLES:
                self.codes[self.name], self.conditions[self.name] = "", []
            elif attributes.get("style:family") == "table-cell":
                self.cell_styles[self.name] = attributes
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_tables.add(self.name)
        elif self.kind not in _NUMBER_STYLES:
            return
        elif tag == "number:number":
            self.codes[self.name] += _digits(attributes)
        elif tag in ("number:scientific-number", "number:fraction"):
            self.codes[self.name] += "General"
        elif tag == "style:map":
            condition = attributes["style:condition"].removeprefix("value()").replace("!=", "<>")
            self.conditions[self.name].append((condition, attributes["style:apply-style-name"]))

    def end(self, tag: str, text: str) -> None:
        if tag == self.kind:
            self.kind = ""
        elif self.kind in _NUMBER_STYLES and tag in ("number:text", "number:currency-symbol"):
            quoted = '"' + text.replace('"', '"\\""') + '"'
            self.codes[self.name] += quoted.replace("%", '"%"', 1) if "percentage" in self.kind else quoted

    def sections(self, name: str) -> tuple[Section, ...]:
        if name not in self._found:
            style = self.cell_styles.get(name, {})
            for _generation in range(20):
                if "style:data-style-name" not in style:
                    style = self.cell_styles.get(style.get("style:parent-style-name", ""), {})
            own = style.get("style:data-style-name", "")
            parts = [f"[{when}]{self.codes.get(other, '')}" for when, other in self.conditions.get(own, [])]
            self._found[name] = sections(";".join([*parts, self.codes.get(own, "")]))
        return self._found[name]


class _Content:
    def __init__(self) -> None:
        self.book, self.styles = Book(_("OpenDocument spreadsheet")), _Styles()
        self.sheet: Sheet | None = None
        self.characters: list[str] = []
        self.paragraphs: list[str] = []
        self.aside = 0  # the depth within a comment or a drawing
        self.column_styles: list[str] = []
        self.row = self.rows = self.column = 0
        self.row_style = ""
        self.cells: list[str] = []
        self.cell: Attributes = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.aside or tag.startswith(_BESIDE_THE_TEXT):
            self.aside += 1
        elif tag == "table:table":
            self.start_table(attributes)
        elif self.sheet is None:
            self.characters.clear()
            self.styles.start(tag, attributes)
        elif tag in _CELLS:
            self.cell, self.paragraphs = attributes, []
        elif tag == "text:p":
            self.characters.clear()
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.characters.append(" " * min(100, int(attributes.get("text:c", 1))))
        elif tag == "table:table-row":
            self.rows, self.column, self.cells = max(1, int(attributes.get("table:number-rows-repeated", 1))), 0, []
            self.row_style = attributes.get("table:default-cell-style-name", "")
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheet.hidden_rows.append(range(self.row, self.row + self.rows))
        elif tag == "table:table-column":
            first = len(self.column_styles)
            count = min(int(attributes.get("table:number-columns-repeated", 1)), _MOST_COLUMNS - first)
            self.column_styles += [attributes.get("table:default-cell-style-name", "")] * count
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheet.hidden_columns.append(range(first, first + count))

    def start_table(self, attributes: Attributes) -> None:
        name, self.row, self.column_styles = attributes.get("table:name", ""), 0, []
        if attributes.get("table:style-name") in self.styles.hidden_tables:
            self.book.hidden_sheets.append(name)
            self.aside = 1
        else:
            self.sheet = self.book.add_sheet(name)

    def end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
        elif self.sheet is None:
            self.styles.end(tag, "".join(self.characters))
        elif tag == "text:p":
            self.paragraphs.append("".join(self.characters))
        elif tag in _CELLS:
            self.end_cell(self.sheet, covered=tag == _CELLS[1])
        elif tag == "table:table-row":
            self.sheet.put(self.row, self.cells, self.rows)
            self.row += self.rows
        elif tag == "table:table":
            self.sheet = None

    def take(self, characters: str) -> None:
        if not self.aside:
            self.characters.append(characters)

    def end_cell(self, sheet: Sheet, *, covered: bool) -> None:
        first, count = self.column, max(1, int(self.cell.get("table:number-columns-repeated", 1)))
        self.column += count
        if covered or not (text := self.text(sheet, first)):
            return
        check_extent(columns=self.column if self.column > _MOST_COLUMNS else 0)
        self.cells += [""] * (first - len(self.cells)) + [text]
        # Equal cells are written once, but each may have the style of its own column.
        self.cells += [self.text(sheet, column) for column in range(first + 1, self.column)]
        if (span := int(self.cell.get("table:number-columns-spanned", 1))) > 1:
            sheet.merged.append((self.row, first, first + span - 1))

    def text(self, sheet: Sheet, column: int) -> str:
        cell, shown = self.cell, "\n".join(self.paragraphs)
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error" or (shown.startswith(("#", "Err:")) and "table:formula" in cell):
            return shown
        if kind in ("float", "percentage", "currency") and "office:value" in cell:
            of_column = self.column_styles[column] if column < len(self.column_styles) else ""
            found = self.styles.sections(cell.get("table:style-name") or self.row_style or of_column)
            if kind == "percentage" and not any(section.shift for section in found):
                found = sections("0%")
            return sheet.number(float(cell["office:value"]), found, self.row)
        if kind == "date":
            return moment_text(datetime.fromisoformat(cell["office:date-value"]))
        if kind == "time":
            return _duration(cell["office:time-value"])
        if kind == "boolean":
            return cell["office:boolean-value"]
        if "table:formula" in cell and kind != "string" and not self.paragraphs:
            return sheet.uncalculated(cell["table:formula"].removeprefix("of:"), self.row)
        return cell.get("office:string-value") or shown


def read_ods(archive: ZipFile) -> Book:
    content = _Content()
    for path in ("styles.xml", "content.xml") if "styles.xml" in archive.namelist() else ("content.xml",):
        with archive.open(path) as stream:
            parse_xml(stream, content.start, content.end, content.take)
    return content.book
