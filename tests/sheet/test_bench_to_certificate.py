"""The worked example of SIT/Tec-003/03, typed into the sheet and found again in the PDF."""

from playwright.sync_api import expect

from calibration_lab.demo.entries import demo_example
from tests.support.browser import type_readings
from tests.support.pages import pdf_text
from tests.support.people import PASSWORD

# The guide's appendix 2: the correction at 0, 400 … 4000 g, each with U = 0.014 g.
CORRECTIONS = "0,000 −0,003 −0,007 −0,015 −0,004 −0,014 −0,009 −0,008 −0,016 −0,020 −0,033"


def test_from_the_bench_to_the_certificate(open_page, technician, quality_manager, equipment):
    instrument, _weights = equipment()
    tables = demo_example("balance-sit").document["tables"]
    page = open_page(technician, instrument.get_absolute_url())
    page.get_by_role("link", name="New calibration").click()
    page.get_by_role("button", name="Lay out the sheet").click()
    page.wait_for_selector("#sheet[data-ready]")
    readings = [row["reading"] for name in ("eccentricity", "repeatability", "linearity") for row in tables[name]]
    type_readings(page, ["20.0", "53", *readings, "20.2", "57", "Hall 4"])
    expect(page.get_by_role("link", name="Check and submit")).to_be_focused()
    expect(page.locator("#figure-linearity-20-U")).to_have_text("0.014", timeout=30_000)

    page.locator("#ambient-2-pressure").press_sequentially("987")  # and the cursor stays there
    page.get_by_role("link", name="Check and submit").click()
    page.get_by_role("button", name="Submit for review").click()
    expect(page.locator("h1")).to_contain_text("in review")

    review = open_page(quality_manager)
    review.get_by_role("link", name="Precision balance").click()
    review.get_by_label("Your password").fill(PASSWORD)
    review.get_by_role("button", name="Approve and issue").click()
    with review.expect_download() as download:
        review.get_by_role("link", name="Download the PDF").click()
    printed = pdf_text(download.value.path().read_bytes())
    for step, correction in enumerate(CORRECTIONS.split()):
        assert f" {400 * step} {correction} 0,014 2 " in printed
    assert "987 hPa" in printed
