"""Reading a balance into the sheet, through a simulated port."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.sheet.test_browser import cell, stored
from tests.support.bench import opened_sheet
from tests.support.browser import all_saved
from tests.support.lab import ROOT

SIMULATED_PORT = ROOT / "tests/support/serial_port.js"


@pytest.fixture
def session(laid_out):
    return laid_out()


@pytest.fixture
def page(open_page, technician, session):
    opened = opened_sheet(open_page, technician, session)
    opened.add_init_script(path=SIMULATED_PORT)
    opened.clock.install()
    opened.reload()
    opened.wait_for_selector("#sheet[data-ready]")
    return opened


def connect(page, **settings):
    page.locator("#set-up-balance").click()
    for name, value in settings.items():
        page.locator(f"#balance-{name}").select_option(value)
    page.get_by_role("button", name="Connect").click()
    expect(page.locator("#remark")).to_contain_text("The port is open")


def read(page, *answers):
    page.evaluate("(answers) => { port.answers = answers.map((one) => one + '\\r\\n') }", answers)
    page.keyboard.press("F2")


def test_the_browser_reads_the_same_lines_as_python(page):
    cases = json.loads((ROOT / "tests/fixtures/balance-lines.json").read_text())
    script = """async (cases) => {
        const { portLine } = await import("/static/js/balance/lines.js");
        return cases.map(([text]) => [text, portLine(text)]).map(([text, line]) => (
            line ? [text, line.value, line.unit, line.fault || (line.gross ? "gross" : "")] : [text, null]
        ));
    }"""
    assert page.evaluate(script, cases) == cases


def test_one_key_takes_a_stable_value_and_moves_on(page, session):
    cell(page, 1).focus()
    connect(page)
    page.evaluate("port.send('S S     999.00 g\\r\\nS S     99')")  # sent, or begun, before the key is pressed
    read(page, "8.00 g\r\nS S    2000.00 g")
    expect(cell(page, 2)).to_be_focused()
    read(page, "S M    2.00001 kg")
    expect(cell(page, 3)).to_be_focused()
    assert page.evaluate("port.heard") == ["S\r\n"] * 2
    connect(page, protocol="sbi", baud="1200", framing="7O1")
    all_saved(page)
    page.reload()
    page.wait_for_selector("#sheet[data-ready]")
    cell(page, 3).focus()
    read(page, "+  1999.10    ", "+  1999.90    ", "+  1999.98 g  ")
    expect(cell(page, 4)).to_be_focused()
    assert page.evaluate("port.heard") == ["\x1bP\r\n"] * 3
    assert page.evaluate("port.options") == {
        "baudRate": 1200,
        "dataBits": 7,
        "parity": "odd",
        "stopBits": 1,
        "flowControl": "none",
    }
    connect(page, protocol="listen")
    page.locator("#read-balance").click()
    expect(page.locator("#remark")).to_contain_text("Waiting for the balance to print")
    page.evaluate("port.send('G  2010.02 g\\r\\nT  10.00 g\\r\\nN  2000.02 g\\r\\n')")
    expect(cell(page, 5)).to_be_focused()
    all_saved(page)
    assert stored(session)[:5] == ["2000.00", "2000.01", "1999.98", "2000.02", None]


def test_what_is_no_reading_is_said_in_words_and_enters_nothing(page, session):
    remark = page.locator("#remark")
    page.keyboard.press("F2")
    assert not Axe().run(page, "#balance").response["violations"]
    page.keyboard.press("Escape")
    connect(page)
    read(page, "S S  20.00 g")
    expect(remark).to_contain_text("this cell is in °C")
    cell(page, 1).focus()
    for answer, words in [
        ("S +", "overload"),
        ("S I", "did not become stable"),
        ("ES", "reports an error: “ES”"),
        ("S S  4.4092 lb", "sent “4.4092 lb”, but this cell is in g"),
    ]:
        read(page, answer)
        expect(remark).to_contain_text(words)
    for answer, words in [("", "did not answer"), ("S N  1.0 g", "did not become stable"), ("\xfe~", "“·~”")]:
        read(page, answer)
        expect(remark).to_contain_text("Waiting")
        page.clock.fast_forward(15_000)
        expect(remark).to_contain_text(words)
    read(page)
    page.keyboard.press("ArrowDown")
    expect(remark).to_contain_text("Cancelled")
    page.evaluate("port.send('S S  2000.00 g\\r\\n')")
    read(page)
    page.evaluate("port.unplug(); port.busy = true")
    expect(remark).to_contain_text("not connected")
    read(page)
    expect(remark).to_contain_text("cannot be opened")
    all_saved(page)
    assert not any([*stored(session), *stored(session, "ambient", "temperature")])


def test_a_browser_that_cannot_says_so(open_page, technician, session):
    page = opened_sheet(open_page, technician, session)
    page.add_init_script("delete Navigator.prototype.serial; delete Navigator.prototype.serviceWorker")
    page.reload()
    page.wait_for_selector("#sheet[data-ready]")
    page.keyboard.press("F2")
    expect(page.locator("#remark")).to_contain_text("cannot read a serial port")
    page.locator("#take-along").click()
    expect(page.locator("#remark")).to_contain_text("cannot take sheets along")
    page.goto("/on-site/")
    expect(page.locator("#impossible")).to_be_visible()


def test_the_page_survives_a_port_that_keeps_its_broken_stream(page):
    cell(page, 1).focus()
    connect(page)
    read(page)
    page.evaluate("const broken = port.readable; port.unplug(); port.readable = broken; 0")
    expect(page.locator("#remark")).to_contain_text("not connected")
