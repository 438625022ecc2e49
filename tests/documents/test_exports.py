import csv
import io
import zipfile
from datetime import UTC, datetime
from decimal import Decimal as D

import pytest
from openpyxl import load_workbook

from certificates.documents.exports import result_sheets
from laboratory.spreadsheets import csv_bytes, spreadsheet_bytes, spreadsheet_response, xlsx_bytes
from tests.support.contents import DEMOS, gauge, issued, measured
from uncertainty.reporting.terms import ScopeLine, Specification, Terms

FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", " =1", "a;=1+1", 'a;"=1', "a\n=1", "＝1"]


def read(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_csv_cell_starts_a_formula_whatever_the_readers_separator(delimiter):
    cells = [cell for row in read(csv_bytes([["x", text] for text in FORMULAS]), delimiter) for cell in row]
    assert len(cells) >= len(FORMULAS)
    assert not [cell for cell in cells if cell.strip().startswith(("=", "+", "-", "@", "＝"))]


def test_numbers_keep_their_sign_and_digits():
    assert read(csv_bytes([[D("-2000.00"), D("1E+3"), -1, None, "Şişli"]])) == [["-2000.00", "1000", "-1", "", "Şişli"]]


def test_excel_holds_text_as_text_and_numbers_as_numbers():
    moment = datetime(2026, 3, 1, 12, tzinfo=UTC)
    data = xlsx_bytes({"a/b" * 20: [FORMULAS, [D("-2000.00"), moment, "a\x00b"]], "a/b" * 21: []})
    head, row = load_workbook(io.BytesIO(data)).worksheets[0].iter_rows()
    assert [(cell.value, cell.data_type) for cell in head] == [(text, "s") for text in FORMULAS]
    assert [cell.value for cell in row[:3]] == [-2000, moment.replace(tzinfo=None), "a\ufffdb"]
    assert row[0].number_format == "0.00"
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_a_file_name_cannot_break_the_header():
    response = spreadsheet_response('a"\r\nb/c', "csv", {"": [["x"]]})
    assert response["Content-Disposition"] == 'attachment; filename="a-b-c.csv"'


def test_results_are_exported_as_printed():
    terms = Terms(
        scope=(ScopeLine(lowest=D(0), highest=D(3600), unit="g", absolute=D("0.02")),),
        specification=Specification(lower=D("-0.03"), upper=D("0.03")),
    )
    head, *_rows, raised, outside = read(
        spreadsheet_bytes("csv", result_sheets(issued(DEMOS["balance-sit"], terms=terms)))
    )
    assert head[3] == "Expanded uncertainty U [g]"
    assert raised[:5] == ["2026-0042", "3600", "-0.020", "0.020", "2"]
    assert (raised[-2], outside[-2]) == ("pass", "fail")
    assert "CMC is stated instead" in raised[-1]
    assert "outside the laboratory's accredited scope" in outside[-1]


def test_results_before_adjustment_have_a_sheet_of_their_own():
    content = issued(gauge((1, 1.5)), as_found=measured(gauge((1, 7.5))))
    after, before = load_workbook(io.BytesIO(spreadsheet_bytes("xlsx", result_sheets(content)))).worksheets
    assert "Before adjustment" in before.title
    assert (after["C2"].value, before["C2"].value) == (1.5, 7.5)
