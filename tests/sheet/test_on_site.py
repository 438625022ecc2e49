"""Sheets that are taken along, in a browser with a profile on disk and a network that can be cut."""

import shutil
from datetime import UTC, datetime, timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from instruments.editing.services import CellEdit, edit_cells, remove_rows
from instruments.on_site import views
from instruments.sessions.services import submit
from tests.sheet.test_browser import cell, stored
from tests.sheet.test_serial import SIMULATED_PORT, connect, read
from tests.support.bench import LAPTOP, settled
from tests.support.browser import all_saved, sign_in, type_readings
from tests.support.network import Network
from tests.support.people import hire


class Device:
    def __init__(self, browser_type, profile, network):
        self.browser_type, self.profile, self.network = browser_type, profile, network
        self.context, self.faults = None, []

    def start(self, path):
        if self.context:
            self.context.close()
        installed = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
        self.context = self.browser_type.launch_persistent_context(
            self.profile, executable_path=installed, base_url=self.network.url, viewport=LAPTOP
        )
        self.context.on("weberror", lambda error: self.faults.append(str(error.error)))
        self.context.add_init_script(path=SIMULATED_PORT)
        return self.tab(path)

    def tab(self, path):
        page = self.context.new_page()
        page.goto(path)
        return page

    def go_offline(self, page):
        self.network.up = False
        self.context.new_cdp_session(page).send("Network.clearBrowserCache")


@pytest.fixture
def session(laid_out):
    return laid_out()


@pytest.fixture
def device(chromium, server, tmp_path):
    made = Device(chromium.browser_type, tmp_path, Network(server))
    yield made
    made.context.close()
    made.network.close()
    assert not made.faults


@pytest.fixture
def page(device, technician, session):
    opened = device.start(session.get_absolute_url())
    sign_in(opened, technician)
    ready(opened).locator("#take-along").click()
    expect(opened.locator("#taken-along")).to_be_visible()
    return opened


def ready(page):
    page.wait_for_selector("#sheet[data-ready]")
    return page


def type_from(target, *texts):
    target.focus()
    type_readings(target.page, texts)


def sign_out(page):
    page.locator(".top .menu.right > summary").click()
    page.get_by_role("button", name="Sign out", exact=True).click()


def test_a_reload_a_restart_and_the_return(device, page, session, technician, monkeypatch):
    type_from(cell(page, 1), "2000.00")  # saved, but later than the copy
    all_saved(page)
    device.go_offline(page)
    left = datetime.now(UTC).replace(microsecond=0)
    page.reload()
    expect(cell(ready(page), 1)).to_have_value("2000.00")
    type_from(cell(page, 2), "2000.10")
    type_from(cell(page, 2), "2000.01")
    expect(page.locator("#why-change")).to_have_text("2000.10 → 2000.01")
    page.keyboard.press("Enter")
    expect(cell(page, 3)).to_be_focused()
    connect(page)
    read(page, "S S    1999.98 g")
    expect(cell(page, 4)).to_be_focused()
    cell(page, 3).press("Escape")
    cell(page, 3).press("7")
    cell(page, 3).press("Escape")
    cell(page, 4).fill("2000.")

    page = device.start("/")
    expect(page.locator("#no-network")).to_be_visible()
    assert not Axe().run(page, "main").response["violations"]
    page.locator("#taken a").click()
    for row, text in enumerate(["2000.00", "2000.01", "1999.98", "2000."], 1):
        expect(cell(ready(page), row)).to_have_value(text)
    expect(page.locator("#figure-eccentricity-3-deviation")).to_have_text("−0.02")
    type_from(cell(page, 4), "2000.03")
    expect(page.locator("#saving")).to_contain_text("Kept in this browser")
    page.locator("#taken-along").click()
    expect(page.locator("#taken")).to_contain_text("Waiting to be sent: 3")
    assert stored(session)[:2] == ["2000.00", None]

    # Meanwhile the sign-in has expired and a new release has come. No sheet needs to be opened.
    Session.objects.all().delete()
    release = views.static_files() | {"version": "next"}
    monkeypatch.setattr(views, "static_files", lambda: release)
    back, device.network.up = datetime.now(UTC), True
    expect(page.locator("#taken")).to_contain_text("sign in to send them")
    page.goto("/")
    sign_in(page, technician)
    page.wait_for_function("() => !Object.keys(localStorage).some((key) => key.startsWith('sheet:'))")
    assert stored(session)[:5] == ["2000.00", "2000.01", "1999.98", "2000.03", None]
    first, *late = session.readings.filter(table="eccentricity", revision__gt=1).order_by("pk")
    assert (first.rig_time, len(late)) == ("", 4)
    assert all(left <= datetime.fromisoformat(one.rig_time) <= back for one in late)
    page.goto("/on-site/")
    names = "caches.keys().then((all) => all.filter((name) => name.includes('files')))"
    while page.evaluate(names) != ["on-site-files:next"]:
        assert datetime.now(UTC) < back + timedelta(minutes=2)
        page.wait_for_timeout(100)
    page.goto(f"{session.get_absolute_url()}tables/eccentricity/2/")
    for text in ("2000.10 → 2000.01", "Typing error", "by the device’s clock"):
        expect(page.locator("main")).to_contain_text(text)


def test_conflicts_are_shown_and_two_tabs_store_each_value_once(device, page, session, technician):
    device.go_offline(page)
    second = ready(device.tab(page.url))
    type_from(cell(page, 1), "2000.00", "2000.01")
    expect(cell(second, 2)).to_have_value("2000.01")
    type_from(cell(second, 3), "2000.02")
    type_from(cell(second, 2, "linearity"), "400.01")
    second.close()
    colleague = hire("colleague", is_technician=True)
    edits = [
        CellEdit(table="eccentricity", row=1, column="reading", value="1999.99", based_on=1),
        CellEdit(table="linearity", row=2, column="load", value="500", based_on=1),
    ]
    edit_cells(colleague, session, edits)
    remove_rows(colleague, session, "eccentricity", {3: 1})
    device.context.clear_cookies(name="csrftoken")
    device.network.up = True
    expect(page.locator("#unsaved")).to_contain_text("2000.02 (Someone has removed this row.)")
    page.reload()
    expect(page.locator("#unsaved")).to_contain_text("2000.02")
    expect(page.locator("#eccentricity-1-reading-note")).to_contain_text("now holds “1999.99”")
    expect(page.locator("#linearity-2-reading-note")).to_contain_text("changed while you were away")
    assert (stored(session)[:2], stored(session, "linearity")[1]) == (["1999.99", "2000.01"], None)
    assert session.readings.filter(table="eccentricity", row=2).count() == 2
    cell(ready(page), 1).press("Escape")
    cell(page, 2, "linearity").press("Enter")
    settled(page)
    assert (stored(session)[0], stored(session, "linearity")[1]) == ("1999.99", "400.01")


def test_a_sheet_that_was_submitted_meanwhile_keeps_the_values_in_view(device, technician, measured):
    session, page = measured(), device.start("/on-site/")
    sign_in(page, technician)
    page.get_by_role("button", name="Take along").click()
    expect(page.locator("#taken")).to_contain_text("All saved")
    device.go_offline(page)
    page.locator("#taken a").click()
    type_from(cell(ready(page), 1), "1234.56", "")
    expect(page.locator("#saving")).to_contain_text("Kept in this browser")
    submit(technician, session)
    device.network.up = True
    expect(page.locator("#refused")).to_contain_text("no longer a draft")
    page.reload()
    expect(page.locator("#unsaved")).to_contain_text("1234.56")
    page.goto("/on-site/")
    expect(page.locator("#taken")).to_contain_text("cannot be changed. Eccentricity 1, Reading: 1234.56")


def test_another_user_sees_nothing_and_signing_out_clears_it_all(device, page, session, technician):
    address = session.get_absolute_url()
    device.go_offline(page)
    type_from(cell(page, 1), "2000.07")
    Session.objects.all().delete()
    device.network.up = True
    other = device.tab("/on-site/")
    sign_in(other, hire("colleague", is_technician=True))
    expect(page.locator("#sheet")).to_have_count(0)
    page.close()
    expect(other.locator("#none-taken")).to_be_visible()
    other.goto(address)
    expect(cell(ready(other), 1)).to_have_value("")
    device.go_offline(other)
    with pytest.raises(Exception, match="ERR_FAILED"):
        other.reload()
    other.close()
    device.network.up = True
    page = device.tab("/")
    sign_out(page)
    page.wait_for_url("**/sign-in/")
    assert stored(session)[0] is None

    sign_in(page, technician)
    page.goto(address)
    expect(cell(ready(page), 1)).to_have_attribute("data-saved", "2000.07")
    device.go_offline(page)
    type_from(cell(page, 2), "2000.08")
    sign_out(page)
    expect(page.locator("#unsent-warning")).to_contain_text("Eccentricity 2, Reading: 2000.08")
    assert not Axe().run(page, "#unsent-warning").response["violations"]
    page.keyboard.press("Enter")  # stays signed in
    expect(cell(page, 2)).to_have_value("2000.08")
    page.reload()
    sign_out(ready(page))
    with page.expect_event("requestfailed", lambda request: "sign-out" in request.url):
        page.get_by_role("button", name="Delete them and sign out").click()
    page.close()
    device.network.up = True
    page = device.tab("/")
    page.wait_for_url("**/sign-in/")  # the server is told at the first chance
    assert page.evaluate("caches.keys().then((names) => [...names, ...Object.keys(localStorage)])") == []


def send(client, session, typed_at="", **more):
    typed = {"table": "eccentricity", "row": 1, "column": "reading", "text": "2000.00", "based_on": 1, "reason": ""}
    body = {"cells": [typed | {"paste": 0, "typed_at": typed_at}], "pastes": [""], **more}
    url = f"{session.get_absolute_url()}cells/"
    return client.post(url, body, "application/json", headers={"Accept": "application/json"})


@pytest.mark.parametrize(
    ("typed_at", "doubted"),
    [("2001-01-01T00:00:00Z", True), ("2999-01-01T00:00:00Z", True), ("noon", False), ("0001-01-01T00:00+05", False)],
)
def test_a_wrong_clock_costs_no_reading_and_is_not_believed(client_of, technician, session, typed_at, doubted):
    client = client_of(technician)
    assert send(client, session, typed_at).json()["cells"] == [{"saved": "2000.00", "revision": 2}]
    assert datetime.now(UTC) - session.recordings.latest("number").recorded_at < timedelta(minutes=1)
    history = client.get(f"{session.get_absolute_url()}tables/eccentricity/1/").text
    assert ("the clock was wrong" in history) == doubted


def test_values_are_stored_only_for_their_user_and_their_sheet(client_of, technician, session):
    client, opened = client_of(technician), int(session.opened_at.timestamp())
    assert send(client, session, store=f"{technician.pk + 1}:{session.pk}:{opened}").status_code == 403
    assert "another sheet" in send(client, session, store=f"{technician.pk}:{session.pk}:{opened - 1}").text
    assert stored(session)[0] is None
