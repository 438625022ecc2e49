import io
import json
import zipfile
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration_lab.cli import main
from instruments.importing import grid
from instruments.importing import workbook as workbooks
from tests.support.importing import CURVE, POINTS, preview_of, rows_of, saved, workbook
from uncertainty.errors import InputError
from uncertainty.procedures import get_procedure
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.bench import CERTIFIED_VALUES

CLEAN = "load,reading,note\n0,-0.01,\n2000,2000.00,größer\n"
ROWS = [{"load": "0", "reading": "-0.01"}, {"load": "2000", "reading": "2000.00", "note": "größer"}]
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "decimal commas": "load;reading;note\n0;−0,01;\n2.000;2.000,00;größer",
    "quoted commas": 'load,reading,note\n0,"-0,01",\n2000,"2000,00",größer',
    "thousands commas": 'load,reading,note\n0,-0.01,\n"2,000","2,000.00",größer',
    "thousands spaces": "load;reading;note\n0;-0,01;\n2\xa0000;2\xa0000,00;größer",
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles and blanks": "Balance 7,,\nLoad,5 kg,\n,,\nload,reading,note\n\n0,-0.01,\n  \n2000,2000.00,größer\n,,\n",
    "capitals and padding": "NOTE , READING , LOAD ,\n , -0.01 , 0 ,\ngrößer , 2000.00 , 2000 ,\n",
    "units in the heads": "Load [kg];Reading / mg;Note\n0;-10;\n2;2000000;größer".replace("-10", "-0.01 g").replace(
        "2000000", "2000.00 g"
    ),
    "row of units": "Load,Reading,Note\n(kg),g,\n0,-0.01,\n2,2000.00,größer\n",
    "unit as a suffix": "load_kg,Reading in g,note\n0,-0.01,\n2,2000.00,größer\n",
    "footer": CLEAN + "Mean,999.995\n",
    "comments": "# made by the rig\nload,reading,note\n0,-0.01,\n# second load\n2000,2000.00,größer\nChecked by AB\n",
    "Italian heads": "Carico;Lettura;Note\n0;-0,01;\n2000;2000,00;größer",
    "workbook": workbook(a=[["Title"], [], ["load", "reading", "note"], [0, -0.01], [2000, (2000, "0.00"), "größer"]]),
    "numbers as text": workbook(a=[["load", "reading", "note"], ["0", "-0,01"], [2000, "2000,00", "größer"]]),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_gives_the_same_rows_however_it_was_saved(content):
    assert rows_of(content) == ROWS


@pytest.mark.parametrize(
    ("content", "as_point", "as_comma"),
    [
        ("load;reading\n1;1,234", "1234", "1.234"),
        ('load,reading\n1,"1,234"', "1234", "1.234"),
        ("load;reading\n1;-3.902", "-3.902", "-3902"),
        ("load\treading\n1\t1.234", "1.234", "1234"),
        (workbook(a=[["load", "reading"], [0.5, "1,234"]]), "1234", "1.234"),
    ],
    ids=range(5),
)
def test_an_ambiguous_number_is_asked_about(content, as_point, as_comma):
    with pytest.raises(InputError, match=r"ambiguous.*decimal_sign=point \| decimal_sign=comma"):
        rows_of(content)
    assert rows_of(content, answers={"decimal_sign": "point"})[0]["reading"] == as_point
    assert rows_of(content, answers={"decimal_sign": "comma"})[0]["reading"] == as_comma


def test_a_slip_of_the_decimal_sign_is_not_read_as_thousands():
    assert [asked.key for asked in preview_of("load;reading\n100;100.0002\n100;100,003").questions] == ["decimal_sign"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("load,reading\n1,1.0\n\n2,2.O", "table points, row 2, column reading: Line 4 of the file"),
        ("load,reading\n1,1,05", "3 cells under 2 column heads"),
        ("load,reading\n,1.0", "column load: Line 2 of the file: A value is missing"),
        ("reading\nNaN\n1.5\n1.6", "column load"),
        ('load,reading,note\n1,1.0,"open\n2,2.0,b\n', "quotation mark"),
        ("load (mm),reading\n1,1.0", "does not convert to g"),
        ("load,reading,Reading\n1,1.0,2.0", "Several columns"),
        ("load (kg),reading\ng,g\n1,1.0", "two units"),
        ("load,reading\n1,1.0\nload,reading\n2,2.0", r"range=A1:B2 \| range=A3:B4 \| range=all"),
        ("load,reading\n", "no rows"),
        ("", "no rows"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "cannot be read"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut off", "damaged"),
        (workbook(a=[["load", "reading"], [1, "#DIV/0!"]]), "#DIV/0!” is not a number"),
        (workbook(a=[["load", "reading"], [1, datetime(2025, 5, 1)]]), "2025-05-01” is not a number"),  # noqa: DTZ001
    ],
    ids=range(16),
)
def test_a_refusal_names_the_place_and_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        rows_of(content)


def test_a_bad_first_value_is_not_taken_for_the_head():
    with pytest.raises(InputError, match="Line 2"):
        rows_of("reading\nNaN\n1.5\n1.6", laid_out=True)


def test_every_line_that_is_left_out_is_listed():
    preview = preview_of(SAVED_AS["comments"])
    assert [(lines.first, lines.text) for lines in preview.left_out] == [
        (1, "# made by the rig"),
        (4, "# second load"),
        (6, "Checked by AB"),
    ]


def test_columns_units_and_constants_can_be_chosen():
    answers = {"column.reading": "net", "unit.reading": "mg", "constant.load": "0,5", "last_row": "2"}
    assert rows_of("gross;net\n9;500,2\n9;oops", answers=answers) == [{"load": "0.5", "reading": "0.5002"}]
    by_number = {"column.load": "2", "column.reading": "1"}
    assert rows_of("1.5 1\n2.5 2\n", answers=by_number) == [
        {"load": "1", "reading": "1.5"},
        {"load": "2", "reading": "2.5"},
    ]


def test_a_list_of_bare_readings():
    assert rows_of("100.002\n100.003\n", laid_out=True) == [{"reading": "100.002"}, {"reading": "100.003"}]
    assert rows_of("Weight\n100,02\n100,03\n", laid_out=True) == [{"reading": "100.02"}, {"reading": "100.03"}]
    assert [asked.key for asked in preview_of("1,100\n2,100\n", laid_out=True).questions][:1] == ["separator"]


def test_a_code_page_is_asked_for_where_it_changes_a_text():
    content = "load;reading;note\n1;1,0;Ağırlık".encode("cp1254")
    assert "Ağırlık" in preview_of(content).questions[0].options["cp1254"]
    assert rows_of(content, answers={"encoding": "cp1254"})[0]["note"] == "Ağırlık"


def test_capitals_do_not_turn_a_standard_uncertainty_into_an_expanded_one():
    inputs = get_procedure("budget").table("inputs")
    content = "NAME,VALUE,U\nm,1.5,0.2\n"
    assert [asked.key for asked in preview_of(content, inputs).questions] == ["column.u"]
    assert rows_of(content, inputs, {"column.u": "3"}) == [{"name": "m", "value": "1.5", "u": "0.2"}]


def test_a_coverage_factor_in_a_head_is_kept():
    rows = rows_of("Nominal (g);U (k = 3) [mg]\n100;0,06", CERTIFIED_VALUES, parameters={"unit": "g"})
    assert rows == [{"nominal": "100", "U": "0.00006", "k": "3"}]


def test_a_workbook_is_read_as_it_is_shown_but_never_rounded():
    content = workbook(a=[["temperature", "humidity"], [(20.126, "0.0"), (0.45, "0.0%")], [0.1 + 0.2, 50]])
    assert rows_of(content, AMBIENT) == [
        {"temperature": "20.126", "humidity": "45.0"},
        {"temperature": "0.3", "humidity": "50"},
    ]


def test_the_sheet_is_found_by_its_heads_or_asked_for():
    first, second = ([["load", "reading"], [load, 1.5]] for load in (1, 2))
    assert rows_of(workbook(cover=[["Report"]], data=second))[0]["load"] == "2"
    assert list(preview_of(workbook(a=first, b=second)).questions[0].options) == ["a", "b", "all"]
    assert rows_of(workbook(a=first, b=second), answers={"sheet": "b"})[0]["load"] == "2"


def test_a_long_recording_in_a_workbook():
    content = workbook(a=[[], [None, "force (kN)", "time"], [None, 1.234, 0.1 + 0.2], [None, 2, 1e-7]])
    assert rows_of(content, CURVE) == [{"time": "0.3", "force": "1234"}, {"time": "1e-07", "force": "2000"}]


def test_a_stray_cell_in_the_far_corner_does_not_exhaust_memory():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "force", 1
    (sheet,) = workbooks.read_workbook(saved(book))
    assert sum(map(len, sheet.rows)) == 1 + 16384


def test_size_limits(monkeypatch):
    with pytest.raises(InputError, match="larger than 100 MB"):
        preview_of(bytes(grid.MAX_FILE_SIZE + 1))
    with pytest.raises(InputError, match="2000000 rows"):
        preview_of("1\n" * (grid.MAX_ROWS + 1))
    with pytest.raises(InputError, match="500 columns"):
        preview_of("load,reading" + ",x" * 600 + "\n1,1\n")
    monkeypatch.setattr(workbooks, "MAX_EXPANDED_SIZE", 5 * grid.MEGABYTE)
    file = io.BytesIO(workbook(a=[["load"]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 6 * grid.MEGABYTE)
    assert len(file.getvalue()) < 50_000
    with pytest.raises(InputError, match="expands to more than 5 MB"):
        preview_of(file.getvalue())


PIECES = [
    "load",
    "reading",
    "note",
    "(kg)",
    "g",
    "N",
    "ST",
    "1",
    "234",
    "0.5",
    "e",
    "-",
    "$",
    "#",
    '"',
    " ",
    "é",
    "n/m",
]
PIECES += [",", ".", ";", "\t", "\n", "\n", "\n"]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=40), st.sampled_from(["", "load,reading\n", "reading\n"]))
def test_any_text_gives_stored_values_or_a_refusal(pieces, head):
    with suppress(InputError):
        for row in rows_of(head + "".join(pieces), laid_out=True):
            assert all(POINTS.column(name).clean(cell) == cell for name, cell in row.items())


def evaluated(capsys, tmp_path, points, *options):
    parameters = {"degree": 1, "reference_unit": "N", "indication_unit": "mV"}
    document = {"procedure": "calibration-curve", "parameters": parameters, "tables": {"points": points}}
    (tmp_path / "curve.json").write_text(json.dumps(document))
    status = main(["evaluate", str(tmp_path / "curve.json"), "--json", *options])
    out, err = capsys.readouterr()
    return (json.loads(out)["results"] if status == 0 else status), err


def test_evaluate_takes_a_table_from_a_file(capsys, tmp_path):
    pairs = [(1000, "2.001"), (2000, "4.003"), (3000, "5.998"), (4000, "8.004")]
    expected, _err = evaluated(capsys, tmp_path, [{"reference": x, "indication": y} for x, y in pairs])
    assert isinstance(expected, dict)
    path = tmp_path / "points.csv"
    path.write_text("Force (kN);Indication\n" + "".join(f"{x // 1000};{y.replace('.', ',')}\n" for x, y in pairs))
    status, err = evaluated(capsys, tmp_path, [], "--table", f"points={path}")
    assert (status, "decimal_sign=comma" in err) == (2, True)
    results, err = evaluated(capsys, tmp_path, [], "--table", f"points={path}", "--answer", "decimal_sign=comma")
    assert (results, "kN → N" in err) == (expected, True)
    path.write_text("".join(f"{y}\n" for _x, y in pairs))
    assert (
        evaluated(capsys, tmp_path, [{"reference": x} for x, _y in pairs], "--table", f"points={path}")[0] == expected
    )
