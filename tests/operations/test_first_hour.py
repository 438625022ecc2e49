"""An empty laboratory, set up and used through its pages alone, as far as a restored backup."""

from playwright.sync_api import expect

from tests.support.browser import type_readings
from tests.support.lab import PASSWORD
from tests.support.pages import pdf_text

INSTRUMENTS = """Cliente;Descrizione;Matricola;Portata;Risoluzione;Unità di misura;Scadenza
Farmacia Città;Bilancia analitica;A-17;220;0,0001;g;31/03/2030
""".encode("cp1252")
WEIGHTS = b"""Description,Serial number,Class,Certificate,Issued by,Calibrated on,Valid until,\
Nominal (g),Conventional mass (g),U (mg)
Weight set,W-1,E2,C-9,Reference Lab,2024-05-13,2099-05-13,20,20.00001,0.024
,,,,,,,50,50.00002,0.030
,,,,,,,100,99.99996,0.050
,,,,,,,200,200.00010,0.100
"""


def click(page, name):
    page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()


def fill(page, **fields):
    for name, value in fields.items():
        page.locator(f"[name={name}]").fill(value)


def import_file(page, step, content):
    page.goto("/")
    click(page, step)
    click(page, "Import a file")
    page.set_input_files("[name=file]", {"name": "list.csv", "mimeType": "text/csv", "buffer": content})
    click(page, "Show the preview")
    click(page, "Confirm the import")
    expect(page.locator(".notice.success")).to_be_visible()


def set_up(manager):
    manager.goto("/")
    fill(manager, name="First Lab", address="1 Bench Street", full_name="First Manager", username="manager")
    fill(manager, new_password=PASSWORD, repeated_password=PASSWORD)
    click(manager, "Open the laboratory")
    import_file(manager, "Add or import your instruments", INSTRUMENTS)
    import_file(manager, "Add or import your standards", WEIGHTS)
    manager.goto("/")
    click(manager, "Add a colleague")
    fill(
        manager, full_name="First Technician", username="technician", new_password=PASSWORD, repeated_password=PASSWORD
    )
    click(manager, "Save")


def calibrate(technician, lab):
    """The eccentricity is pushed by a script, and the rest is typed."""
    technician.goto("/tokens/")
    fill(technician, username="technician", password=PASSWORD)
    click(technician, "Sign in")
    technician.get_by_label("Name", exact=True).fill("Bench")
    click(technician, "Make a token")
    token = technician.locator("#secret").inner_text()
    technician.goto("/")
    for step in ("New calibration", "Bilancia analitica", "Balance: errors of indication", "Lay out the sheet"):
        click(technician, step)
    technician.wait_for_selector("#sheet[data-ready]")
    load = technician.locator("#parameters-1-eccentricity_load").input_value()
    lines = f"S S  {load}.0001 g\n" * technician.locator("[data-table=eccentricity][data-turn]").count()
    options = ["--url", lab.url, "--session", "1", "--table", "eccentricity", "--take", "print", "-"]
    pushed = lab.run("push", *options, input=lines, CALIBRATION_LAB_TOKEN=token)
    assert pushed.returncode == 0, pushed.stderr
    expect(technician.locator("#eccentricity-1-reading")).to_have_value(f"{load}.0001")
    type_readings(technician, ["20.1", "45"])
    for turn, cell in enumerate(technician.locator(":is(#table-repeatability, #table-indications) [data-turn]").all()):
        cell.focus()
        row_load = cell.evaluate("(one) => one.closest('tr').querySelector('[data-column=load]').value")
        type_readings(technician, [f"{row_load}.000{turn % 3}"])
    type_readings(technician, ["20.3", "46"])
    technician.keyboard.type("Dispensary")


def submit_and_approve(technician, manager):
    click(technician, "Check and submit")
    click(technician, "Submit for review")
    expect(technician.locator("h1")).to_contain_text("in review")
    manager.goto("/")
    click(manager, "Bilancia analitica")
    expect(manager.locator(".checks")).to_contain_text("which no customer can reach")
    fill(manager, password=PASSWORD)
    click(manager, "Approve and issue")
    with manager.expect_download() as download:
        click(manager, "Download the PDF")
    return pdf_text(download.value.path().read_bytes())


def first_hour(browser, lab):
    expect.set_options(timeout=30_000)
    manager, technician = (browser.new_context(base_url=lab.url).new_page() for _person in range(2))
    set_up(manager)
    calibrate(technician, lab)
    printed = submit_and_approve(technician, manager)
    for part in ("Rapporto di taratura", "Farmacia Città", "First Technician", "C-9", f"{lab.url}/v/"):
        assert part in printed
    manager.locator("main summary", has_text="More").click()
    click(manager, "Amend")
    fill(manager, reason="The order number was missing")
    click(manager, "Open the amendment")
    expect(manager.locator("h1")).to_contain_text("draft")
    technician.goto("/")
    for step in ("Bilancia analitica", "Details"):
        click(technician, step)
    fill(technician, order_number="PO-1")
    click(technician, "Save")
    technician.locator(".tabs").get_by_role("link", name="Sheet").click()
    assert "The order number was missing" in submit_and_approve(technician, manager)

    secret = {"CALIBRATION_LAB_BACKUP_PASSPHRASE": "throw-away"}
    assert lab.run("backup", lab.folder / "saved", **secret).returncode == 0
    restored = lab.run("restore", lab.folder / "saved", "--data-dir", lab.folder / "restored", **secret)
    assert "Intact: 2 certificates" in restored.stdout


def test_the_first_hour(chromium, start_lab):
    lab = start_lab("default", "empty")
    lab.serve()
    assert f"{lab.url}/setup/" in lab.log("web")
    first_hour(chromium, lab)
