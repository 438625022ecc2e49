"""Five like balances, in Chromium, from reception to the customer's portal."""

from playwright.sync_api import expect

from calibration_lab.demo.entries import demo_example
from certificates.models import Certificate
from portal.administration.services import switch_portal
from tests.support.bench import LAPTOP, settled
from tests.support.browser import type_readings
from tests.support.pages import pdf_text
from tests.support.people import PASSWORD
from tests.support.portal import path_in
from tests.support.services import wait_for
from tests.support.smtp import attachments_of

EXAMPLE = demo_example("balance-cg-18")
BUYER = "buyer@example.org"
# Each balance's indication at 220 g, and its error. The weights of 200 g and 20 g make 220.0001 g.
BALANCES = {
    "LW-118204": ("220.0014", "0,00130"),
    "LW-2": ("220.0003", "0,00020"),
    "LW-3": ("219.9997", "−0,00040"),
    "LW-4": ("220.0008", "0,00070"),
    "LW-5": ("220.0010", "0,00090"),
}


def weigh(page, at_capacity):
    """Types the readings and nothing else, wherever the sheet has put the cursor."""
    tables = EXAMPLE.document["tables"]
    readings = [row["reading"] for name in ("repeatability", "eccentricity") for row in tables[name]]
    readings += ["0.0000", "50.0002", "100.0003", "170.0004", at_capacity]
    page.wait_for_selector("#sheet[data-ready]")
    type_readings(page, ["21.0", "45", *readings, "21.2", "46"])
    settled(page)


def submit(page):
    """The two clicks."""
    page.get_by_role("link", name="Check and submit").click()
    page.get_by_role("button", name="Submit for review").click()


def test_five_like_balances(open_page, technician, quality_manager, administrator, customer, equipment, postbox):
    switch_portal(administrator, on=True)
    equipment("balance-cg-18")
    first, *others = BALANCES
    page = open_page(technician, viewport=LAPTOP)
    page.get_by_role("link", name="New order").click()
    page.get_by_label("Customer", exact=True).select_option(label=customer.name)
    page.get_by_label("Customer's reference").fill("PO 77")
    page.get_by_label("Serial numbers").fill(first)
    page.get_by_role("button", name="Receive, and open the sheets").click()
    order_page = page.url
    page.get_by_role("button", name="Open a sheet").click()
    page.get_by_role("button", name="Lay out the sheet").click()
    page.wait_for_selector("#sheet[data-ready]")
    page.locator("#parameters-1-place_of_use").fill("Lab 2")
    page.locator("#parameters-1-room_temperature_range").fill("5")
    page.keyboard.press("Enter")
    settled(page)

    page.goto(order_page)
    page.get_by_role("link", name="Edit, or add instruments").click()
    page.get_by_label("Serial numbers").fill("\n".join(others))
    page.get_by_label("They are like").select_option(index=1)
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Next sheet").click()
    for serial_number, (at_capacity, _error) in BALANCES.items():
        expect(page.locator("h1")).to_contain_text(serial_number)
        weigh(page, at_capacity)
        submit(page)
    expect(page).to_have_url(order_page)

    review = open_page(quality_manager, order_page)
    review.get_by_role("link", name="Review together").click()
    expect(review.get_by_role("checkbox", checked=True)).to_have_count(5)
    review.get_by_label("Your password").fill(PASSWORD)
    review.get_by_role("button", name="Approve and issue").click()
    expect(review.get_by_text("5 certificates are issued.")).to_be_visible(timeout=30_000)
    expect(review.locator("#pdfs")).to_be_hidden(timeout=120_000)

    page.reload()
    page.get_by_role("link", name="Deliver").click()
    page.get_by_role("link", name="Add a contact").click()
    page.get_by_label("E-mail").fill(BUYER)
    page.get_by_label("May sign in to the portal").check()
    page.get_by_role("button", name="Save").click()
    page.goto(order_page)
    page.get_by_role("link", name="Deliver").click()
    page.get_by_role("button", name="Send the certificates").click()
    wait_for(lambda: customer.orders.get().status == "done")
    (mail,) = postbox.to(BUYER)
    files = attachments_of(mail)
    numbers = dict(Certificate.objects.values_list("serial_number", "number"))
    assert set(files) == {f"{number}.{kind}" for number in numbers.values() for kind in ("pdf", "xml")}
    for serial_number, (_at_capacity, error) in BALANCES.items():
        printed = pdf_text(files[f"{numbers[serial_number]}.pdf"])
        assert (serial_number in printed, "PO 77" in printed) == (True, True)
        assert f" 220 {error} " in printed

    portal = open_page(None, "/portal/")
    portal.locator("[name=email]").fill(BUYER)
    portal.get_by_role("button", name="Send me a link").click()
    wait_for(lambda: len(postbox) == 2)
    portal.goto(path_in(postbox[1]))
    portal.get_by_role("button", name="Sign in").click()
    for serial_number, number in numbers.items():
        expect(portal.get_by_role("row").filter(has_text=serial_number)).to_contain_text(number)
    portal.get_by_role("link", name=numbers["LW-5"]).click()
    with portal.expect_download() as download:
        portal.get_by_role("link", name="PDF").click()
    assert download.value.path().read_bytes() == files[f"{numbers['LW-5']}.pdf"]
