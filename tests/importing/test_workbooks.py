"""Cells of workbooks. The three files in fixtures/workbooks are one sheet as LibreOffice saves it in each format."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import PatternFill

from instruments.importing.numbers import WorkbookNumber
from instruments.importing.workbook import read_workbook
from tests.support.importing import preview_of, rows_of, saved, workbook
from uncertainty.errors import InputError

FIXTURES = Path(__file__).parents[1] / "fixtures" / "workbooks"
ODS = """<office:document-content><office:body><office:spreadsheet><table:table table:name="a">{}</table:table>
</office:spreadsheet></office:body></office:document-content>"""


def ods(rows, before=""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", before + ODS.format(rows))
    return file.getvalue()


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_each_format_gives_the_same_cells(suffix):
    (grid,) = read_workbook((FIXTURES / f"cell-formats.{suffix}").read_bytes())
    assert grid.rows == [
        ("Readings", "Readings", "Readings", "Remark"),
        ("0.50 kg", "12.0 kN", "2.000 kg", "two  spaces"),
        ("000042", "45.5 %", "20.126", "-1.50 mg"),
        ("2024-03-05", "2024-03-05 14:30:00", "09:05:00", "ok"),
        ("#DIV/0!", "7", "12.500 kN", "12500"),
        ("7", "7", "7", "45 %"),
        ("#12500 → 12.500", "3"),
    ]
    assert isinstance(grid.rows[1][0], WorkbookNumber)
    assert (grid.hidden_rows, grid.hidden_columns) == ({6}, {3})
    for said in ("shows thousands", "“Run”", "Hidden lines", "Hidden columns", "Hidden sheets are not read: Old"):
        assert said in " ".join(grid.notes)


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (1.5, 'General" mm"', "1.5 mm"),
        (1.5, "0.00 mm", "1.50 mm"),
        (1.5, '"kg "0.00', "1.50 kg"),
        (1.5, "[$kg-407] #,##0.00", "1.50 kg"),
        (1.5, '0.0" kg net"', "1.5 kg"),
        (1.5, '0.0" (N/mm²)"', "1.5 N/mm²"),
        (1.5, '0.0" mil"', "1.5 mil"),
        (0.05, '"± "0.000" mg"', "0.050 mg"),
        (1500, '[>=1000]0.0," kg";0" g"', "1.500 kg"),
        (500, '[>=1000]0.0," kg";0" g"', "500 g"),
        (0, '0.00" g";-0.00" g";"-"', "0.00 g"),
        (-2, '0.0" g"_);\\(0.0" g"\\)', "-2.0 g"),
        (1e-7, '0.00E+00" A"', "1e-07 A"),
        (1e-7, "0.00", "0.0000001"),
        (1234.5, '_-* #,##0.00_-;-* #,##0.00_-;_-* "-"??_-;_-@_-', "1234.50"),
        (900, '0" 1/min"', "900 min⁻¹"),
        (3, '"S"0', "3"),
        (0.5, "@", "0.5"),
        (True, "General", "true"),
        (1.5, "[h]:mm", "1 day, 12:00:00"),
    ],
)
def test_what_a_format_says_of_a_number(value, code, text):
    assert read_workbook(workbook(a=[[(value, code)]]))[0].rows == [(text,)]


def test_a_unit_in_a_format_is_converted():
    content = workbook(a=[["load", "reading"], [(0.5, '0.0" kg"'), (1.234, '0.000" kg"')]])
    assert rows_of(content) == [{"load": "500", "reading": "1234"}]


@pytest.mark.parametrize("cell", ["=A2*2", "#N/A", (12500, "0.0,")])
def test_a_cell_without_a_clear_number_stops_the_import(cell):
    assert not preview_of(workbook(a=[["load", "reading"], [1, 1], [2, cell], [3, 3]])).ready


def test_a_zero_in_place_of_a_formulas_result_is_no_reading():
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(a=[["=1+1"]]))) as written, zipfile.ZipFile(file, "w") as changed:
        for name in written.namelist():
            changed.writestr(name, written.read(name).replace(b"<v></v>", b"<v>0</v>").replace(b"<v/>", b"<v>0</v>"))
        assert b"<v>0</v>" in changed.read("xl/worksheets/sheet1.xml")
    assert read_workbook(file.getvalue())[0].rows == [("=1+1",)]


def test_merging_doubles_no_number_and_fills_no_empty_column():
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=[["load", None, "reading"], ["1,5", None, 2, None], [0, 0]])))
    for cells in ("A1:B1", "C1:D1", "A2:B2", "C2:D2"):
        book.active.merge_cells(cells)
    assert read_workbook(saved(book))[0].rows[:2] == [("load", "load", "reading"), ("1,5", "", "2")]


def test_empty_cells_far_away_make_no_rows():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"].fill = "load", PatternFill("solid", fgColor="FFFF00")
    assert read_workbook(saved(book))[0].rows == [("load",)]
    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    rows = f'<table:table-row table:number-rows-repeated="1048576">{empty}</table:table-row>'
    assert read_workbook(ods(rows))[0].rows == []


def test_repeated_cells_count_towards_the_limits():
    cell = '<table:table-cell table:number-columns-repeated="400" office:value-type="float" office:value="1"/>'
    with pytest.raises(InputError, match="12000000 cells"):
        read_workbook(ods(f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'))


@pytest.mark.parametrize("content", [ods("", before="<!DOCTYPE a>"), ods("<a>"), b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook_is_refused(content):
    with pytest.raises(InputError, match="damaged"):
        read_workbook(content)
