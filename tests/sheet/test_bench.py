"""Each method's example, typed from the first cell to submitting with only digits and Enter."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from instruments.readings.rows import current_document
from tests.support.bench import LAPTOP, opened_sheet, planned_example, settled
from tests.support.browser import type_readings
from uncertainty.procedures import all_procedures

expect.set_options(timeout=30_000)


@pytest.mark.parametrize("procedure", all_procedures())
def test_an_example_is_typed_and_submitted_with_digits_and_enter(open_page, technician, equipment, procedure):
    session, texts, tables = planned_example(technician, procedure, *equipment(procedure))
    page = opened_sheet(open_page, technician, session, LAPTOP)
    settled(page)
    expect(page.locator("#findings")).to_have_text("")
    type_readings(page, texts)
    expect(page.locator("#onward")).to_be_focused()
    settled(page)
    assert page.locator("[data-shows=slip], [data-shows=failed]").count() == 0
    assert page.locator(".figure.U:not(:empty), #findings table").count()
    assert [(one["id"], one["nodes"][0]["html"]) for one in Axe().run(page).response["violations"]] == []
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Submit for review")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("in review")
    assert {name: rows for name, rows in current_document(session)["tables"].items() if name in tables} == tables
