import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation

from certificates.documents.dcc import render_dcc
from instruments.importing import read_table
from instruments.importing.excel_template import excel_template
from instruments.importing.register.target import KINDS, RegisterTarget
from instruments.importing.session import SessionTarget
from instruments.models import CalibrationSession, Customer, Instrument, PendingImport, Standard
from instruments.pushing.services import record_readings
from instruments.readings.rows import current_rows
from laboratory.models import StoredFile
from tests.support.browser import TABLET
from tests.support.contents import DEMOS, issued
from tests.support.importing import saved, workbook
from tests.support.people import hire
from uncertainty.procedures import all_procedures

PRINTS = "     N      2000.00 g\r\nS D      2000.40 g\r\n     N      2000.02 g\r\n"


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)


@pytest.fixture
def session(laid_out):
    return laid_out("balance-sit")


def table_url(session, table="eccentricity"):
    return reverse("session-import", args=[session.pk, table])


def upload(client, url, content, name="readings.csv"):
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return client.post(url, {"file": file})["Location"]


def confirm(client, address, **fields):
    return client.post(address, {"digest": client.get(address).context["proposal"].digest, **fields})


def imported(client, url, content, answers=""):
    response = confirm(client, upload(client, url, content) + answers)
    assert response.status_code == 302, (
        response.context["parts"][0]["problems"],
        response.context["parts"][0]["preview"].questions,
    )


def column(session, name="reading", table="eccentricity"):
    return [row.values.get(name) for row in current_rows(session, table)]


def test_a_print_fills_the_sheet_only_once_confirmed_and_is_kept(client, session):
    address = upload(client, table_url(session), PRINTS, "<b>print.txt")
    page = client.get(address).text
    assert "S D 2000.40 g" in page
    assert "Rows of the sheet that are filled in: 2" in page
    assert "<b>print" not in page
    assert not any(column(session))

    digest = client.get(address).context["proposal"].digest
    for _click in range(2):
        client.post(address, {"digest": digest})
    assert column(session) == ["2000.00", "2000.02", None, None, None, None]
    link = reverse("source-file", args=[session.recordings.latest("number").source_id])
    assert link in client.get(table_url(session)).text
    kept = client.get(link)
    assert (kept.content, kept["Content-Type"]) == (PRINTS.encode(), "application/octet-stream")
    assert kept["Content-Disposition"].startswith("attachment")


def test_one_bad_row_stores_nothing(client, session):
    address = upload(client, table_url(session), "position,reading\n1,2000.00\n2,2OOO.01\n")
    assert "Line 3 of the file" in client.get(address).text
    assert confirm(client, address).status_code == 400
    assert not any(column(session))
    assert not StoredFile.objects.exists()


def test_an_open_question_cannot_be_confirmed_away(client, session):
    address = upload(client, table_url(session), "position;reading\n1;2,000\n")
    assert "decimal comma: it means 2.000" in client.get(address).text
    assert confirm(client, address).status_code == 400
    assert confirm(client, address + "&decimal_sign=point").status_code == 302
    assert column(session)[0] == "2000"


def test_the_mapping_is_remembered_for_the_same_heads(client, session):
    answers = "&column.reading=2&unit.reading=kg"
    imported(client, table_url(session), "Stamp;Netto\na;2,00001\n", answers)
    address = upload(client, table_url(session), "Stamp;Netto\nb;2,00002\n")
    assert "as in the last import" in client.get(address).text
    confirm(client, address)
    assert column(session)[:2] == ["2000.01", "2000.02"]
    assert (
        client.get(upload(client, table_url(session), "Netto;Stamp\n2,1;c\n")).context["parts"][0]["preview"].questions
    )


def test_what_changed_since_the_preview_must_be_seen_first(client, session, technician):
    address = upload(client, table_url(session), PRINTS)
    digest = client.get(address).context["proposal"].digest
    record_readings(technician, session, "eccentricity", [{"reading": "1999.99"}])
    assert client.post(address, {"digest": digest}).status_code == 409
    assert column(session)[:2] == ["1999.99", None]


def test_replacing_measured_rows_needs_a_reason(client, measured):
    session = measured("balance-sit")
    before = column(session)
    address = upload(client, table_url(session), "position,reading\n1,1.5\n") + "&replace=on"
    assert confirm(client, address).status_code == 400
    assert column(session) == before
    assert confirm(client, address, reason="Wrong balance").status_code == 302
    assert column(session) == ["1.5"]


def test_a_half_filled_template_keeps_its_gaps_and_never_overwrites(client, session):
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(reverse("session-template", args=[session.pk, "repeatability"])).content)
    )
    sheet, count = book.active, len(column(session, table="repeatability"))
    assert [cell.value for cell in sheet[1]] == ["Series", "Load (g)", "Reading (g)"]
    assert sheet["C2"].number_format == "@"
    sheet["C4"] = "0,00"
    imported(client, table_url(session, "repeatability"), saved(book))
    sheet["C2"] = "-0,01"
    imported(client, table_url(session, "repeatability"), saved(book))
    assert column(session, table="repeatability") == ["-0.01", None, "0.00", *[None] * (count - 3)]
    sheet["C2"] = "0,02"
    assert "another reading here" in client.get(upload(client, table_url(session, "repeatability"), saved(book))).text


def as_numbers(table, rows):
    return [
        {name: Decimal(cell) if table.column(name).numeric and cell != "n/m" else cell for name, cell in row.items()}
        for row in rows
    ]


@pytest.mark.parametrize("procedure", all_procedures())
def test_every_template_reads_back_in_another_language(measured, procedure):
    session = measured(procedure)
    for table, language in zip(session.method.tables, ("it", "de", "en") * 9, strict=False):
        target = SessionTarget(session, table)
        with translation.override(language):
            content = excel_template(target)
        preview = read_table(table, content, target.parameters)
        assert (preview.questions, len(preview.sources)) == ([], len(preview.heads)), table.name
        if rows := target.template_rows():
            assert as_numbers(table, preview.confirmed().cells()) == as_numbers(table, rows)


@pytest.mark.parametrize("language", ["en", "it", "de"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_head_of_a_register_template_is_recognised(kind, language):
    target = RegisterTarget(kind)
    with translation.override(language):
        preview = read_table(target.table, excel_template(target), {})
    assert [(source.field, source.head.number) for source in preview.sources] == [
        (field, number) for number, field in enumerate(target.table.columns, 1)
    ]


def test_who_may_import(client, client_of, session, quality_manager):
    address = upload(client, table_url(session), PRINTS)
    assert client_of(quality_manager).get(table_url(session)).status_code == 403
    assert client_of(hire("colleague", is_technician=True)).get(address)["Location"] == table_url(session)
    assert client_of(hire("visitor")).get(reverse("register-import", args=["customers"])).status_code == 403
    assert client.get(table_url(session, "parameters")).status_code == 404
    assert client.get(reverse("register-import", args=["users"])).status_code == 404
    CalibrationSession.objects.filter(pk=session.pk).update(status="discarded")
    assert client.get(address).status_code == 409


@pytest.mark.parametrize("answers", ["&header_row=99", "&column.reading=7", "&unit.colour=g", "&encoding=rot13"])
def test_a_senseless_answer_offers_a_new_start(client, session, answers):
    response = client.get(upload(client, table_url(session), "position,reading\n1,1.5\n") + answers)
    assert (response.status_code, "Start again" in response.text) == (400, True)


def test_unconfirmed_files_do_not_pile_up(client, session):
    for _attempt in range(8):
        upload(client, table_url(session), PRINTS)
    assert PendingImport.objects.count() == 5


def register_url(kind):
    return reverse("register-import", args=[kind])


def test_customers(client, customer):
    content = (
        "Kunde;Kundennummer;Straße;PLZ;Ort;Land\nMüller AG;007;Weg 1;01067;Dresden;Deutschland\nTEST CUSTOMER;;;;;\n"
    ).encode("cp1252")
    imported(client, register_url("customers"), content)
    new = Customer.objects.exclude(pk=customer.pk).get()
    assert (new.name, new.code, new.address, new.country) == ("Müller AG", "007", "Weg 1\n01067 Dresden", "DE")
    assert "in the register already" in client.get(upload(client, register_url("customers"), content)).text


def test_a_bad_address_stores_no_customer(client):
    address = upload(client, register_url("customers"), "name,email\nGood,a@example.org\nBad,nobody\n")
    assert "Line 3 of the file" in client.get(address).text
    assert (confirm(client, address).status_code, Customer.objects.count()) == (400, 0)


def test_instruments_with_their_units_dates_and_customers(client, customer):
    content = (
        "Customer,Description,S/N,Max,Readability,Interval (years),Last calibration,Due date\n"
        "test customer,Balance,0012,220 g,0.1 mg,1,,03/04/2026\n"
        "Newcomer,Load cell,K7,10 kN,,2,29 Feb 2024,\n"
    )
    address = upload(client, register_url("instruments"), content)
    assert [asked.key for asked in client.get(address).context["parts"][0]["preview"].questions] == ["date_order"]
    assert "Customers to be added: Newcomer" in client.get(address + "&date_order=dmy").text
    confirm(client, address + "&date_order=dmy")
    fields = ("customer__name", "serial_number", "unit", "capacity", "resolution", "interval_months", "due_on")
    assert list(Instrument.objects.order_by("id").values_list(*fields)) == [
        ("Test Customer", "0012", "g", "220", "0.0001", 12, date(2026, 4, 3)),
        ("Newcomer", "K7", "kN", "10", "", 24, date(2026, 2, 28)),
    ]


SET_HEADS = ["Description", "Serial number", "Class", "Certificate", "Issued by", "Calibrated on", "Valid until"]
SET_HEADS += ["Marking", "Nominal", "Deviation (mg)", "U (k=2) (mg)"]


def weight_set(number, year):
    shared = ["Weight set", "W-1", "E2", number, "Mass Lab", date(year, 1, 2), date(year + 2, 1, 2)]
    return [[*shared, "500m", "500 mg", 0.004, 0.008], [*[None] * 7, "1k", "1 kg", -0.3, 0.5]]


def test_a_weight_set_with_its_pieces_and_later_its_next_certificate(client):
    imported(client, register_url("standards"), workbook(sets=[SET_HEADS, *weight_set("C-1", 2023)]))
    both = [*weight_set("C-1", 2023), *weight_set("C-2", 2025)]
    imported(client, register_url("standards"), workbook(sets=[SET_HEADS, *both]))
    standard = Standard.objects.get()
    assert (standard.unit, standard.accuracy_class) == ("g", "E2")
    latest, _earlier = standard.certificates.all()
    assert (latest.number, latest.valid_until) == ("C-2", date(2027, 1, 2))
    assert latest.values == [
        {"id": "500m", "nominal": "0.500", "value": "0.500004", "U": "0.000008", "k": "2"},
        {"id": "1k", "nominal": "1000", "value": "999.9997", "U": "0.0005", "k": "2"},
    ]


@pytest.mark.parametrize("unit", ["kN", "lbf"])
def test_our_own_dcc_becomes_a_standard_without_a_question(client, unit):
    document = DEMOS["force-iso-376"] | {"parameters": DEMOS["force-iso-376"]["parameters"] | {"force_unit": unit}}
    imported(client, register_url("standards"), render_dcc(issued(document, due_on=date(2027, 3, 1))))
    certificate = Standard.objects.get(name="Strumento", serial_number="B-118204", unit=unit).certificates.get()
    assert (certificate.number, certificate.calibrated_on) == ("2026-0042", date(2026, 3, 10))
    assert certificate.values[0] == {"nominal": "10", "value": "10", "U": "0.022", "k": "2"}  # W is 0.22 %


def test_an_uncertainty_without_a_unit_is_not_taken_to_be_in_the_unit_of_the_nominal_value(client):
    content = workbook(sets=[[*SET_HEADS[:-1], "U"], *weight_set("C-1", 2023)])
    assert "0.008 has no unit" in client.get(upload(client, register_url("standards"), content)).text


def test_in_the_browser_the_preview_follows_the_answers(open_page, technician, session):
    page = open_page(technician, table_url(session), TABLET)
    page.set_input_files("[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": b"Time;Net\nx;2,001\n"})
    page.get_by_role("button", name="Show the preview").click()
    with page.expect_navigation():
        page.get_by_label("Column for Reading").select_option(label="Net")
    with page.expect_navigation():
        page.get_by_label("decimal comma").click()
    page.get_by_label("Unit of Reading").fill("kg")
    assert page.get_by_role("button", name="Confirm the import").is_disabled()
    with page.expect_navigation():
        page.keyboard.press("Tab")
    assert "kg → g" in page.inner_text("main")
    with page.expect_navigation():
        page.get_by_role("button", name="Confirm the import").click()
    assert column(session)[0] == "2001"
