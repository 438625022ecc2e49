from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

from orders.delivery.services import hand_over
from orders.models import Order
from tests.support.portal import path_in
from tests.support.review import saved
from tests.support.services import wait_for

PHONE = {"width": 390, "height": 800}


def test_from_the_mail_to_a_request_on_a_phone_with_nothing_outside_the_prefix(
    open_page, server, contact, issued, technician, postbox, settings
):
    settings.PUBLIC_URL = server
    hand_over(technician, certificate := issued(), "The porter")
    saved(certificate.instrument, due_on=certificate.measured_on.replace(year=2020, day=1))
    page, axe, answers, faults = open_page(None, "/portal/", PHONE), Axe(), {}, []
    page.on("response", lambda answer: answers.update({urlsplit(answer.url).path: answer.status}))

    def check(shown):
        page.get_by_text(shown).first.wait_for()
        page.wait_for_load_state()
        faults.extend((page.url, one["id"]) for one in axe.run(page).response["violations"])
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            faults.append((page.url, "wider than a phone"))

    page.get_by_label("E-mail").fill(contact.email)
    page.keyboard.press("Enter")
    check("a link is on its way")
    wait_for(lambda: postbox)
    page.goto(path_in(postbox[0]))
    check("buyer@example.org")
    page.get_by_role("button", name="Sign in").click()
    check("overdue")
    page.get_by_role("link", name="Certificates").click()
    check("Date of issue")
    page.get_by_role("link", name=certificate.number).click()
    page.locator("#calculator input").first.fill("2000")
    page.keyboard.press("Enter")
    check("This is advice on use")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert download.value.path().read_bytes() == bytes(certificate.files.pdf)
    page.get_by_role("link", name=certificate.serial_number).click()
    check("Next calibration due")
    page.get_by_role("link", name="Ask for a recalibration").click()
    page.get_by_label("Your reference").fill("PO-9")
    check("Message to the laboratory")
    page.get_by_role("button", name="Send the request").click()
    check("The laboratory has your request")
    assert Order.objects.get().items.get().instrument == certificate.instrument
    page.get_by_text("Test Customer").click()
    page.get_by_role("button", name="Sign out").click()
    check("There is no password")
    assert [path for path, status in answers.items() if not path.startswith("/portal/") or status >= 400] == []
    assert not faults
