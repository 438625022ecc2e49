import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from instruments.pushing.services import record_readings
from instruments.readings.rows import current_rows
from tests.support.browser import TABLET, all_saved, sign_in, type_readings

expect.set_options(timeout=30_000)


@pytest.fixture
def session(laid_out):
    return laid_out()


@pytest.fixture
def page(open_page, technician, session):
    opened = open_page(technician, session.get_absolute_url())
    opened.wait_for_selector("#sheet[data-ready]")
    return opened


def cell(page, row, table="eccentricity", column="reading"):
    return page.locator(f"#{table}-{row}-{column}")


def stored(session, table="eccentricity", column="reading"):
    return [row.values.get(column) for row in current_rows(session, table)]


def paste(target, text):
    target.focus()
    target.evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )


def test_keys_move_and_each_cell_saves_as_it_is_left(page, session):
    expect(cell(page, 1, "ambient", "temperature")).to_be_focused()
    type_readings(page, ["20,0", "50", "S S  2000.00 g", "S D  2000.0 g", "200.002"])
    expect(page.locator("#eccentricity-2-reading-note")).to_contain_text("unstable")
    expect(page.locator("#eccentricity-3-reading-note")).to_contain_text("decimal sign misplaced")
    expect(page.locator("#saving")).to_contain_text("Not saved")
    expect(cell(page, 1)).to_have_value("2000.00")
    for key, row, column in [("ArrowLeft", 4, "position"), ("Tab", 4, "reading"), ("ArrowUp", 3, "reading")]:
        page.keyboard.press(key)
        expect(cell(page, row, column=column)).to_be_focused()
    type_readings(page, ["2000.02"])
    expect(page.locator("#why-change")).to_have_text("200.002 → 2000.02")
    page.keyboard.press("Enter")
    expect(cell(page, 4)).to_be_focused()
    cell(page, 1).focus()
    type_readings(page, ["7"])
    page.keyboard.press("Escape")  # keeps the old value
    expect(cell(page, 1)).to_have_value("2000.00")
    cell(page, 2).press("Escape")
    all_saved(page)
    assert stored(session)[:4] == ["2000.00", None, "2000.02", None]
    assert stored(session, "ambient", "temperature") == ["20.0", None]
    cell(page, 3).press("Alt+h")
    expect(page.locator("main")).to_contain_text("Typing error")


def test_the_load_of_a_measured_point_is_changed_with_a_reason(page, session):
    page.get_by_role("link", name="All rows and columns").click()
    page.wait_for_selector("#sheet[data-ready] #linearity-3-load")
    cell(page, 3, "linearity", "load").fill("850")
    cell(page, 2, "linearity").fill("400.00")
    page.keyboard.press("Enter")
    all_saved(page)
    cell(page, 2, "linearity", "load").fill("500")
    page.keyboard.press("Enter")
    expect(page.locator("#why-change")).to_contain_text("→ 500")
    page.keyboard.press("Enter")
    all_saved(page)
    assert stored(session, "linearity", "load")[1:3] == ["500", "850"]
    assert [one.reason for one in session.recordings.exclude(reason="")] == ["Typing error"]


def test_a_pasted_block_fills_cells_and_adds_rows(page, session):
    paste(cell(page, 2, "ambient", "temperature"), "20,1\t50\r\n20,2\t51\r\n20,3\twet\r\n")
    expect(page.locator("#ambient-4-humidity-note")).to_contain_text("not a number")
    assert stored(session, "ambient", "temperature") == [None, "20.1", "20.2", "20.3"]
    assert stored(session, "ambient", "humidity") == [None, "50", "51", None]
    paste(cell(page, 1), "1\t2\n")
    expect(page.locator("#refused")).to_contain_text("nothing was pasted")


def test_typing_outlasts_a_lost_connection_and_a_reload(page, session):
    page.route("**/cells/", lambda route: route.abort())
    cell(page, 1).focus()
    type_readings(page, ["2000.00", "2000.01"])
    page.keyboard.type("2000.")
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator("td[data-shows=waiting]")).to_have_count(2)
    expect(page.locator("#saving")).to_contain_text("Kept in this browser")
    expect(page.locator("#figure-eccentricity-2-deviation")).to_have_text("+0.01")
    page.reload()
    expect(cell(page, 2)).to_have_value("2000.01")
    expect(cell(page, 3)).to_have_value("2000.")
    assert stored(session)[:3] == [None] * 3
    page.unroute("**/cells/")
    expect(page.locator("td[data-shows=saved]")).to_have_count(2)
    expect(page.locator("#offline")).to_be_hidden()
    assert stored(session)[:3] == ["2000.00", "2000.01", None]  # half a number is not saved unasked


def test_an_answer_that_is_lost_does_no_harm(page, session):
    page.route("**/cells/", lambda route: (route.fetch(), route.abort()), times=1)
    cell(page, 1).focus()
    type_readings(page, ["2000.00"])
    expect(page.locator("td[data-shows=saved]")).to_have_count(1)
    assert session.readings.filter(table="eccentricity", row=1).count() == 2


def test_typing_outlasts_an_expired_sign_in(page, session, technician):
    Session.objects.all().delete()
    cell(page, 1).focus()
    type_readings(page, ["2000.00", "2000.01"])
    page.locator("#signed-out a").click()
    sign_in(page, technician)
    expect(page.locator("td[data-shows=saved]")).to_have_count(2)
    assert stored(session)[:2] == ["2000.00", "2000.01"]


def test_a_forgotten_tab_overwrites_nothing(page, session):
    forgotten = page.context.new_page()
    forgotten.route("**/state/*", lambda route: route.abort())
    forgotten.goto(page.url)
    forgotten.wait_for_selector("#sheet[data-ready]")
    cell(page, 1).focus()
    type_readings(page, ["2000.01"])
    all_saved(page)
    cell(forgotten, 1).focus()
    type_readings(forgotten, ["1999.99"])
    expect(forgotten.locator("#eccentricity-1-reading-note")).to_contain_text("now holds “2000.01”")
    assert stored(session)[0] == "2000.01"
    page.goto(f"{session.get_absolute_url()}review/")
    expect(page.locator("#unsaved")).to_contain_text("Eccentricity 1, Reading: 1999.99")
    cell(forgotten, 1).press("Escape")
    expect(cell(forgotten, 1)).to_have_value("2000.01")


def test_pushed_readings_appear_without_disturbing_the_typing(page, session, technician):
    cell(page, 3).focus()
    page.keyboard.type("1999.")
    record_readings(technician, session, "eccentricity", [{"reading": "2000.03"}])
    record_readings(technician, session, "ambient", [{"moment": "during", "temperature": "21"}])
    expect(cell(page, 1)).to_have_value("2000.03")
    expect(cell(page, 3, "ambient", "temperature")).to_have_value("21")
    type_readings(page, ["98"])
    all_saved(page)
    assert stored(session)[:3] == ["2000.03", None, "1999.98"]


def test_on_a_tablet_in_italian(open_page, technician, session):
    page = open_page(technician, session.get_absolute_url(), TABLET, has_touch=True, locale="it-IT")
    page.wait_for_selector("#sheet[data-ready]")
    cell(page, 1).tap()
    page.keyboard.type("2000.10")
    cell(page, 2).tap()
    expect(cell(page, 1)).to_have_value("2000,10")
    expect(page.locator("#saving")).to_contain_text("Tutto salvato")
    assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]
