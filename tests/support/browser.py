"""Chromium against a live server with the built-in worker."""

import shutil

import pytest
from django.db import connections
from playwright.sync_api import Error, sync_playwright

from laboratory.workers.threads import start_background
from tests.support.people import PASSWORD

DESKTOP = {"width": 1366, "height": 900}
TABLET = {"width": 820, "height": 1180}


@pytest.fixture
def server(live_server, transactional_db):
    stop = start_background()
    yield live_server.url
    stop()


@pytest.fixture
def chromium(server, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")  # Playwright runs an event loop in this thread
    installed = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=installed)
        except Error as error:
            pytest.skip(f"Chromium did not start: {error.message.splitlines()[0]}")
        yield browser
        browser.close()
        connections.close_all()


def sign_in(page, user):
    page.locator("[name=username]").fill(user.username)
    page.locator("[name=password]").fill(PASSWORD)
    with page.expect_navigation():
        page.keyboard.press("Enter")


@pytest.fixture
def open_page(chromium, server):
    """A signed-in page in a browser context of its own. A script error or a breach of the CSP fails the test."""
    faults = []

    def opened(user, path="/", viewport=DESKTOP, **context):
        page = chromium.new_context(base_url=server, viewport=viewport, **context).new_page()
        page.set_default_timeout(30_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.goto(path)
        if user:
            sign_in(page, user)
        return page

    yield opened
    assert not faults


def type_readings(page, texts):
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Enter")


def all_saved(page):
    page.wait_for_selector("#saving.good")
