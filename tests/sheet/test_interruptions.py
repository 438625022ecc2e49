"""In Chromium: a page that is slow to load, is reloaded, or is overtaken by an adjustment."""

from django.urls import reverse
from playwright.sync_api import expect

from instruments.planning.services import adjust_now
from instruments.readings.rows import own_document
from tests.sheet.test_adjusting import as_found, balance  # noqa: F401
from tests.support.bench import opened_sheet, planned_example, settled
from tests.support.browser import all_saved, type_readings

# ruff: noqa: F811


def test_keys_and_clicks_count_from_the_first_paint(open_page, technician, balance):
    session, *_rest = planned_example(technician, "balance-cg-18", *balance)
    page, held = open_page(technician), []
    page.route("**/sheet/editing.js", lambda route: held.append(route))
    page.goto(session.get_absolute_url(), wait_until="commit")
    expect(page.locator("#ambient-1-temperature")).to_be_focused()
    type_readings(page, ["21.5", "45", "100.0006"])
    page.locator("#indications-2-load").click()
    page.keyboard.type("2")
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    page.wait_for_selector("#sheet[data-ready]")
    expect(page.locator("#indications-2-load")).to_be_focused()
    type_readings(page, ["0"])
    expect(page.locator("#indications-2-reading")).to_be_focused()
    settled(page)
    tables = own_document(session)["tables"]
    assert [tables["ambient"][0][name] for name in ("temperature", "humidity")] == ["21.5", "45"]
    assert (tables["repeatability"][0]["reading"], tables["indications"][1]["load"]) == ("100.0006", "20")


def test_a_page_that_missed_the_adjustment_saves_nothing_unasked(open_page, technician, as_found):
    session = as_found()
    page = opened_sheet(open_page, technician, session)
    page.context.set_offline(True)
    type_readings(page, ["100.0001"])
    as_left = adjust_now(technician, session)
    page.context.set_offline(False)
    expect(page.locator("#adjusted a")).to_have_attribute("href", as_left.get_absolute_url())
    expect(page.locator("#adjusted")).to_contain_text("100.0001")
    page.wait_for_selector("#saving.bad")
    type_readings(page, ["100.0002"])
    assert "reading" not in own_document(session)["tables"]["repeatability"][0]
    with page.expect_navigation():
        page.get_by_role("button", name="Stay on this sheet").click()
    page.wait_for_selector("#sheet[data-ready]")
    expect(page.locator("#bubble")).to_contain_text(f"belongs on sheet #{as_left.pk}")
    page.keyboard.press("Enter")
    all_saved(page)
    assert own_document(session)["tables"]["repeatability"][0]["reading"] == "100.0001"


def test_a_note_hides_no_value_and_a_gross_error_is_whole(open_page, technician, as_found):
    page = opened_sheet(open_page, technician, as_found(["0.0000", "50.0012"]))
    page.locator("#indications-3-reading").focus()
    type_readings(page, ["1000.002"])
    expect(page.locator("#bubble")).to_contain_text("decimal sign")
    note = page.locator("#bubble").bounding_box()
    for row in (2, 3, 4):
        cell = page.locator(f"#indications-{row}-reading").bounding_box()
        ways = (("x", "width"), ("y", "height"))
        assert any(note[at] >= cell[at] + cell[size] or cell[at] >= note[at] + note[size] for at, size in ways)
    error = page.locator("#figure-indications-3-error")
    expect(error).to_have_text("+900002")
    assert error.evaluate("(one) => one.scrollWidth <= one.clientWidth")


def test_a_detail_that_is_being_typed_outlasts_a_reload(open_page, technician, as_found):
    session = as_found()
    page = open_page(technician, reverse("session-details", args=[session.pk]))
    page.on("dialog", lambda dialog: dialog.accept())
    page.locator("[name=remarks]").press_sequentially("Levelled")
    page.reload()
    expect(page.locator("[name=remarks]")).to_have_value("Levelled")
    page.keyboard.press("Tab")
    all_saved(page)
    session.refresh_from_db()
    assert session.remarks == "Levelled"
