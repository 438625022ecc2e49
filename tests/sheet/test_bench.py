"""Each method's example, typed from the first cell to submitting with only digits and Enter."""

import re
from decimal import Decimal

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from calibration_lab.demo.entries import demo_example
from instruments.readings.rows import current_document
from instruments.sessions.services import change_details
from tests.support.bench import LAPTOP, opened_sheet, planned_example, settled
from tests.support.browser import TABLET, type_readings
from uncertainty.procedures import all_procedures

expect.set_options(timeout=30_000)
MILLIGRAM = {"limits": "±1 mg"}


def numbers(rows):
    """A fraction is typed in per cent, so 5e-5 comes back as 0.00005."""
    return [
        {name: f"{Decimal(cell):f}" if re.fullmatch(r"[\d.]+e-\d", cell) else cell for name, cell in row.items()}
        for row in rows
    ]


@pytest.mark.parametrize("procedure", all_procedures())
def test_an_example_is_typed_and_submitted_with_digits_and_enter(open_page, technician, equipment, procedure):
    session, texts, tables = planned_example(technician, procedure, *equipment(procedure))
    page = opened_sheet(open_page, technician, session, LAPTOP)
    settled(page)
    expect(page.locator("#findings")).to_have_text("")
    type_readings(page, texts)
    expect(page.locator("#onward")).to_be_focused()
    settled(page)
    assert page.locator(".cell:is([data-shows=slip], [data-shows=failed])").count() == 0
    assert page.locator(".figure.U:not(:empty), #findings table").count()
    assert [(one["id"], one["nodes"][0]["html"]) for one in Axe().run(page).response["violations"]] == []
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Submit for review")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("in review")
    stored = current_document(session)["tables"]
    assert {name: numbers(stored[name]) for name in tables} == {name: numbers(rows) for name, rows in tables.items()}


@pytest.fixture
def balance(equipment):
    return equipment("balance-cg-18")


def column(page, table, name):
    return page.locator(f"#table-{table} td[id$='-{name}']")


def test_a_balance_is_calibrated_on_one_screen(open_page, technician, balance):
    least = {"eccentricity_load": "100"}
    session, texts, _tables = planned_example(technician, "balance-cg-18", *balance, least, specification=MILLIGRAM)
    page = opened_sheet(open_page, technician, session)
    assert page.evaluate("document.fonts.load('16px \"Source Sans 3\"').then((faces) => faces.length)") == 1
    type_readings(page, texts[:9])
    expect(page.locator("#progress")).to_contain_text("9 of 19")
    expect(page.locator(".lit")).to_have_text("3")
    type_readings(page, texts[9:15])
    # EURAMET cg-18 H1/A, with no range of temperature given.
    expect(column(page, "indications", "error")).to_have_text(["0.00", "+0.40", "+0.70", "", ""])
    expect(column(page, "indications", "U")).to_have_text(["0.34", "0.93", "1.8", "", ""])
    expect(page.locator("#findings")).to_contain_text("may still change")
    type_readings(page, texts[15:])
    expect(page.locator("#parameters-1-place_of_use")).to_be_focused()
    expect(column(page, "indications", "verdict")).to_have_text(["✓ pass"] * 4 + ["✕ fail"])
    expect(page.locator("#cost-room_temperature_range")).to_contain_text("0.98 mg, not 3.9 mg")
    assert page.evaluate("document.documentElement.scrollHeight") == LAPTOP["height"]
    page.locator("#parameters-1-room_temperature_range").fill("5")
    page.keyboard.press("Enter")
    expect(column(page, "indications", "U").last).to_have_text("0.98")


def test_errors_are_exact_and_need_no_server_and_notes_move_nothing(open_page, technician, balance):
    session, _texts, _tables = planned_example(technician, "balance-cg-18", *balance)
    page = opened_sheet(open_page, technician, session, TABLET, locale="de-DE")
    last = page.locator("#indications-5-reading")
    before = last.bounding_box()
    type_readings(page, ["100.0006", "heavy"])
    expect(page.locator(".cell:is([data-shows=slip], [data-shows=failed])")).to_have_count(2)
    expect(page.locator("#bubble")).to_be_visible()
    page.context.set_offline(True)
    page.locator("#indications-2-reading").focus()
    # 0.005 mg is a tie, which floats would round down: 50.000005 − 50 is 4.9999999987e-6.
    type_readings(page, ["50,000005", "99.999895", "149.9999"])
    expect(column(page, "indications", "error")).to_have_text(["", "+0,01", "−0,01", "0,00", ""])
    expect(page.locator("#offline")).to_be_visible()
    assert last.bounding_box() == before
    page.locator("#indications-4-weights").fill("100")
    expect(column(page, "indications", "error").nth(3)).to_have_text("")


@pytest.mark.parametrize("viewport", [LAPTOP, TABLET])
def test_all_six_series_are_in_view_with_their_figures(open_page, technician, measured, viewport):
    page = opened_sheet(open_page, technician, measured("force-iso-376"), viewport)
    settled(page)
    # (2.00221 + 2.00204 + 2.00243)/3, and the largest less the smallest of them.
    expect(page.locator("#figure-steps-10-deflection")).to_have_text("2.00223")
    expect(page.locator("#figure-steps-10-spread")).to_have_text("0.00039")
    for name in ("zeros-1-before", "steps-1-x6", "figure-steps-10-class", "zeros-4-after"):
        expect(page.locator(f"#{name}")).to_be_in_viewport(ratio=0.95)


def test_adjusting_from_the_errors_as_found_to_submitting(open_page, technician, balance):
    session, texts, _tables = planned_example(technician, "balance-cg-18", *balance, specification=MILLIGRAM)
    page = opened_sheet(open_page, technician, session)
    type_readings(page, ["20.8", "45"])
    page.locator("#indications-1-reading").focus()
    type_readings(page, ["0.0000", "50.0012", "100.0022", "150.0034", "220.0052"])
    expect(column(page, "indications", "error").last).to_have_text("+5.10")
    settled(page)
    assert page.locator("[data-shows=slip]").count() == 0
    page.get_by_role("link", name="Adjust now").click()
    page.get_by_role("button", name="Keep as found and go on").click()
    page.wait_for_selector("#sheet[data-ready]")
    expect(page.locator("h1")).to_contain_text("after adjustment")
    expect(page.locator("#parameters-1-adjusted")).to_have_value("true")
    type_readings(page, [*texts[:12], "0.0000", "50.0000", "99.9999", "150.0000", "220.0002", *texts[-2:], ""])
    expect(page.locator("#out-of-tolerance")).to_be_visible()
    expect(page.locator("#adjustment")).to_contain_text("made after it: Repeatability, Eccentricity")
    expect(page.locator("#adjustment tbody tr").last).to_contain_text(re.compile(r"0\.0051.*fail.*0\.0001.*pass", re.S))
    page.get_by_role("button", name="Submit for review").click()
    expect(page.locator("h1")).to_contain_text("in review")


def test_details_and_tolerance_save_themselves(open_page, technician, laid_out):
    session = laid_out()
    page = open_page(technician, f"{session.get_absolute_url()}details/")
    sheet = page.locator(".tabs").get_by_role("link", name="Sheet")
    page.locator("[name=order_number]").fill("PO-7")
    page.locator("[name=limits]").fill("about five")
    sheet.click()
    expect(page.locator("[name=limits]")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#saving")).to_contain_text("Not saved")
    page.locator("[name=limits]").fill("+-0.05 g")
    page.locator("[name=remarks]").fill("Level was off")
    sheet.click()
    expect(page.locator("#table-linearity")).to_contain_text("Verdict")
    session.refresh_from_db()
    assert (session.order_number, session.remarks, "0.05 g" in session.specification["limits"]) == (
        "PO-7",
        "Level was off",
        True,
    )

    page.goto(f"{session.get_absolute_url()}details/")
    session.place = "Hall 2"
    change_details(technician, session)
    page.locator("[name=order_number]").fill("PO-8")
    sheet.click()
    expect(page.locator("main")).to_contain_text("Now stored: Hall 2")
    session.refresh_from_db()
    assert (session.order_number, session.place) == ("PO-7", "Hall 2")


def test_a_simulation_is_left_to_a_worker(open_page, technician, equipment):
    given = demo_example("budget").document["parameters"] | {"trials": "10000"}
    session, texts, _tables = planned_example(technician, "budget", *equipment("budget"), given)
    page = opened_sheet(open_page, technician, session)
    type_readings(page, texts)
    expect(page.locator("#outcome .results")).to_be_visible()
    expect(page.locator(".figure.U:not(:empty)")).to_have_count(5)
