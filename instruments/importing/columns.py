"""The cells of a file's columns in their stored form."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from instruments.importing.cells import read_word, read_written, stored_value
from instruments.importing.choices import DECIMAL_SIGNS, Choices, Question
from instruments.importing.grid import Grid
from instruments.importing.mapping import Source
from instruments.importing.numbers import SignEvidence, WorkbookNumber, column_sign, number_text
from instruments.importing.units import OWN_UNIT, converter
from uncertainty.decimals import DECIMAL_PATTERN
from uncertainty.errors import InputError
from uncertainty.procedures.base.calibration import MAX_PROBLEMS
from uncertainty.procedures.base.declaration import NOT_MEASURED
from uncertainty.text import Text, _

_ALL_STORED = re.compile(rf"(?:{DECIMAL_PATTERN}\n)*+")
_NO_VALUE = re.compile(r"-{2,}|[-–—]")  # Bluehill writes -----

Fault = tuple[int, Text]  # the index of a cell, and the cause


def _text_cells(cells: Sequence[str]) -> Iterator[str]:
    return (cell.strip() for cell in cells if type(cell) is str)


def _may_group(grid: Grid, cells: Sequence[str]) -> bool:
    """Spreadsheets that write 1.000 for a thousand separate by semicolons or tabs, and write 500 beside it."""
    if grid.separator in ("semicolon", "tab", "comma"):
        return grid.separator != "comma"
    # In a workbook, bare text keeps the zeros of a reading. Text with a unit was typed in the local manner.
    if not grid.encoding and any(cell[-1:].isalpha() and cell != NOT_MEASURED for cell in _text_cells(cells)):
        return True
    return any(cell.isdecimal() and int(cell[:9]) for cell in map(str.strip, cells))


def decimal_signs(
    grid: Grid, columns: Mapping[str, list[str]], others: Sequence[Sequence[str]], choices: Choices
) -> dict[str, str]:
    """The decimal sign of each column of numbers; blank where no cell depends on it. Asks if the file does not tell."""
    if declared := DECIMAL_SIGNS.get(choices.decimal_sign) or grid.decimal_sign:
        return dict.fromkeys(columns, declared)
    evidence = {name: SignEvidence.of(_text_cells(cells)) for name, cells in columns.items()}
    # Columns that are not imported may hold anything, such as a version: they count only if nothing else does.
    file = list(evidence.values())
    if not any(found.decimal or found.grouping for found in file):
        file += [SignEvidence.of(_text_cells(cells)) for cells in others]
    signs = {}
    doubtful = ""
    for name, found in evidence.items():
        sign = column_sign(found, file, point_by_default=not _may_group(grid, columns[name][:999]))
        if sign is None:
            mark, doubtful = min(found.doubtful.items())
            sign = mark
        elif grouped := next((cell for mark, cell in found.doubtful.items() if mark != sign), ""):
            grid.notes.append(_("“%(text)s” is read as %(value)s.", text=grouped, value=number_text(grouped, sign)))
        signs[name] = sign or ("".join(found.decimal) if len(found.decimal) == 1 else "")
    if doubtful:
        readings = {name: number_text(doubtful, sign) for name, sign in DECIMAL_SIGNS.items()}
        options = {
            "point": _("decimal point: it means %(value)s", value=readings["point"]),
            "comma": _("decimal comma: it means %(value)s", value=readings["comma"]),
        }
        text = _("“%(text)s” is ambiguous: it may hold a decimal sign or a thousands separator.", text=doubtful)
        grid.questions.append(Question("decimal_sign", text, options))
    return signs


def _read_each(cells: list[str], read: Callable[[str], str], faults: list[Fault]) -> list[str]:
    seen: dict[str, str] = {}
    stored: list[str] = []
    for index, cell in enumerate(cells):
        value = seen.get(cell) if type(cell) is str else None
        if value is None:
            try:
                value = read(cell)
            except InputError as error:
                faults.append((index, error.problems[0].cause))
                if len(faults) >= MAX_PROBLEMS:
                    return stored + [""] * (len(cells) - index)
                value = ""
            else:
                if type(cell) is str:
                    seen[cell] = value
        stored.append(value)
    return stored


def _plain_numbers(cells: list[str], sign: str) -> list[str] | None:
    """The whole column at once, if it holds nothing but plain numbers."""
    text = "\n".join(cells) + "\n"
    if sign == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    if " " in text:
        text = text.replace(" \n", "\n").replace("\n ", "\n").lstrip(" ")
    if text.count("\n") != len(cells) or not _ALL_STORED.fullmatch(text):
        return None
    return text.split("\n")[:-1]


def read_numbers(
    source: Source, cells: list[str], parameters: Mapping[str, str], sign: str, faults: list[Fault], *, strict: bool
) -> list[str]:
    field = source.field
    convert = converter(field, source.unit, parameters)
    if field.unit != OWN_UNIT and (numbers := _plain_numbers(cells, sign)) is not None:
        bounds = (field.above, field.below, field.at_least, field.at_most)
        if field.kind == "number" and all(bound is None for bound in bounds):
            return _read_each(numbers, convert, faults) if convert else numbers
        return _read_each(numbers, lambda number: field.clean(convert(number) if convert else number), faults)

    def read(cell: str) -> str:
        text = cell.strip()
        if not text or _NO_VALUE.fullmatch(text):
            return ""
        if text.lower() == NOT_MEASURED:
            return field.clean(text)
        if isinstance(cell, WorkbookNumber):
            written = read_written(field, text, ".")
        else:
            written = read_written(field, text, sign, strict=strict)
        if field.unit == OWN_UNIT:
            return str(written.with_unit(source.unit))
        if field.unit and not source.stored_unit and len(written.terms) == 1:
            written = replace(written, terms=((written.terms[0][0], ""),))
        return stored_value(field, written.with_unit(source.unit), parameters)

    return _read_each(cells, read, faults)


def read_words(source: Source, cells: list[str], faults: list[Fault]) -> list[str]:
    return _read_each(cells, lambda cell: read_word(source.field, unicodedata.normalize("NFC", str(cell))), faults)
