"""One file that fills several tables, and the cells that a user marks in it."""

import io
import json

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calibration_lab.cli import main
from instruments.planning.services import open_session
from instruments.readings.rows import current_rows
from tests.support.importing import saved, workbook

RECORD = """Messprotokoll;;;;
Einheit;kg;;;

Außermittige Belastung;;;Umgebung;Anfang;Ende
Position;Anzeige;;Temperatur [°C];20,1;20,4
1;2,00001;;Feuchte [%];44;45
2;2,00003
3;1,99998

Wiederholbarkeit
Last;1;2;3;Mittelwert
2;2,00001;2,00002;2,00000;2,00001

Richtigkeit
Last;Anzeige
0,5;0,50001
4;4,00003
"""
TWO_TRIES = "Load;Reading\n500;500,09\n1000;1000,08\n{}\nSecond try\nLoad;Reading\n500;500,01\n1000;1000,02\n"


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)


@pytest.fixture
def session(technician, equipment):
    parameters = {"unit": "g", "capacity": "4100", "resolution": "0.01"}
    instrument = equipment("balance-sit")[0]
    return open_session(technician, instrument, "balance-sit", parameters=parameters, lay_out=False)


def upload(client, url, content):
    file = SimpleUploadedFile("record.csv", content.encode() if isinstance(content, str) else content)
    return client.post(url, {"file": file})["Location"]


def confirm(client, address):
    return client.post(address, {"digest": client.get(address).context["proposal"].digest}).status_code


def column(session, table, name="reading"):
    return [row.values[name] for row in current_rows(session, table) if name in row.values]


def holds_the_record(session):
    assert column(session, "eccentricity") == ["2000.01", "2000.03", "1999.98"]
    assert column(session, "repeatability") == ["2000.01", "2000.02", "2000.00"]
    assert column(session, "linearity") == ["500.01", "4000.03"]
    assert (column(session, "ambient", "temperature"), column(session, "ambient", "humidity")) == (
        ["20.1", "20.4"],
        ["44", "45"],
    )


def test_one_file_fills_the_sheet_in_one_recording(client, session):
    before = session.recordings.count()
    assert confirm(client, upload(client, reverse("session-import-all", args=[session.pk]), RECORD)) == 302
    holds_the_record(session)
    assert session.recordings.count() == before + 1


def test_one_fault_in_any_table_stores_none(client, session):
    address = upload(client, reverse("session-import-all", args=[session.pk]), RECORD.replace("4,00003", "4,OOOO3"))
    assert (confirm(client, address), column(session, "eccentricity")) == (400, [])
    assert confirm(client, address + "&linearity.range=none") == 302
    assert (len(column(session, "eccentricity")), column(session, "linearity")) == (3, [])


def test_the_template_of_a_whole_sheet_reads_back(client, laid_out):
    session = laid_out("balance-sit")
    book = openpyxl.load_workbook(io.BytesIO(client.get(reverse("session-template-all", args=[session.pk])).content))
    for sheet in (book["Eccentricity"], book["Linearity"]):
        sheet.cell(3, sheet.max_column, "123,45")
    assert confirm(client, upload(client, reverse("session-import-all", args=[session.pk]), saved(book))) == 302
    for table in ("eccentricity", "linearity"):
        assert [row.values.get("reading") for row in current_rows(session, table)][:3] == [None, "123.45", None]


def test_over_the_api_a_question_names_its_table(api_of, technician, session):
    def post(content, **answers):
        fields = {"table": "all", "file": SimpleUploadedFile("record.csv", content.encode()), **answers}
        return api_of(technician).client.post(f"/api/v1/sessions/{session.pk}/readings/", fields)

    twice = RECORD + "\nRichtigkeit\nLast;Anzeige\n1;1,00001\n3;3,00002\n"
    assert "linearity.range=A15:B17 | linearity.range=A20:B22" in post(twice).json()["errors"][0]["message"]
    assert post(twice, **{"linearity.range": "A15:B17"}).status_code == 201
    holds_the_record(session)


def test_the_command_line_takes_the_zeros_with_the_forces(capsys, tmp_path):
    heads = ["F", "X1", "X2", "X3", "X4", "X5", "X6"]
    steps = [[force, *(round(force / 5 + 0.1 + series / 1e4, 4) for series in range(6))] for force in range(1, 9)]
    rows = [heads, [0, 0.1, 0.1, 0.1, None, 0.1, None], *steps, [0, 0.1, 0.1, None, 0.1, None, 0.1]]
    (tmp_path / "record.xlsx").write_bytes(workbook(Kraft=rows, Klima=[["Temperatur"], [20.1], [20.2]]))
    parameters = {"resolution": "0.0001", "W_reference": "0.0001", "temperature_coefficient": "0.00001", "case": "D"}
    (tmp_path / "force.json").write_text(json.dumps({"procedure": "force-iso-376", "parameters": parameters}))
    assert main(["evaluate", str(tmp_path / "force.json"), "--json", "--table", f"all={tmp_path / 'record.xlsx'}"]) == 0
    first = json.loads(capsys.readouterr().out)["results"]["points"][0]
    assert first["mean"] == pytest.approx(0.2 + (0 + 2 + 4) / 3 / 1e4)


def test_the_table_that_was_chosen_is_remembered_though_the_next_file_is_longer(client, session):
    url = reverse("session-import", args=[session.pk, "linearity"])
    assert confirm(client, upload(client, url, TWO_TRIES.format("")) + "&range=A6:B8") == 302
    address = upload(client, url, TWO_TRIES.format("2000;2000,07\n") + "2000;2000,03\n")
    assert "as in the last import" in client.get(address).text
    confirm(client, address)
    assert column(session, "linearity") == ["500.01", "1000.02", "500.01", "1000.02", "2000.03"]


def test_in_the_browser_cells_and_heads_are_marked_and_remembered(open_page, technician, session):
    def upload_in_browser(content):
        page = open_page(technician, reverse("session-import", args=[session.pk, "linearity"]))
        page.set_input_files("[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": content.encode()})
        page.get_by_role("button", name="Show the preview").click()
        return page

    content = "Load;Reading;Load;Reading;Who\n500;500,09;500;500,01;A\n1000;1000,08;1000;1000,02;B\n"
    page = upload_in_browser(content)
    assert [found["id"] for found in Axe().run(page).response["violations"]] == []
    with page.expect_navigation():
        page.locator("[data-row='2'] td").nth(2).drag_to(page.locator("[data-row='3'] td").nth(3))
    with page.expect_navigation():
        page.locator("[data-row='1'] th").click()
    assert page.locator(".file-grid .read").all_inner_texts() == ["500", "500,01", "1000", "1000,02"]
    with page.expect_navigation():
        page.get_by_role("button", name="Confirm the import").click()
    assert column(session, "linearity") == ["500.01", "1000.02"]
    page = upload_in_browser(content + "2000;2000,07;2000;2000,03;C\n")
    assert page.locator(".file-grid .read").all_inner_texts()[-2:] == ["2000", "2000,03"]
