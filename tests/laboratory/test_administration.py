from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from laboratory.administration.services import setup_code
from laboratory.models import AuditEntry, Laboratory, User

PROFILE = {"name": "Bench & Co", "address": "Via Roma 1", "time_zone": "Europe/Rome", "certificate_format": "sit"}
PASSWORDS = {"new_password": "a long pass phrase", "repeated_password": "a long pass phrase"}
SETUP = PROFILE | PASSWORDS | {"full_name": "First User", "username": "first"}


def test_an_empty_laboratory_leads_to_a_set_up_page_that_works_once(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    refused = client.post("/setup/", SETUP | {"new_password": "short", "repeated_password": "short"})
    assert "too short" in refused.text
    assert "Bench &amp; Co" in refused.text
    client.post("/setup/", SETUP)
    assert User.objects.get().is_administrator
    assert client.get("/staff/").status_code == 200
    assert client.post("/setup/", SETUP | {"username": "second"}).status_code == 404


def test_set_up_from_another_computer_needs_the_printed_code(db, client):
    client.post("/setup/", SETUP | {"code": "guess"}, REMOTE_ADDR="192.0.2.7")
    assert not Laboratory.objects.exists()
    client.post("/setup/", SETUP | {"code": setup_code()}, REMOTE_ADDR="192.0.2.7")
    assert Laboratory.current().name == "Bench & Co"


@pytest.fixture
def edit_profile(client_of, administrator):
    client = client_of(administrator)
    return lambda **data: client.post("/laboratory/", PROFILE | {"public_url": "https://lab.example.org"} | data)


def test_a_stale_form_is_refused_shows_the_newer_value_and_keeps_the_typed_one(edit_profile):
    edit_profile(based_on=1, name="Theirs", reason="renamed")
    refused = edit_profile(based_on=1, name="Mine")
    assert "Now stored: Theirs" in refused.text
    assert 'value="Mine"' in refused.text
    assert refused.context["form"]["based_on"].value() == "2"
    entry = AuditEntry.about(Laboratory.current()).first()
    assert (entry.before["name"], entry.after["name"], entry.reason) == ("Test Laboratory", "Theirs", "renamed")


def test_a_logo_is_redrawn_as_a_png_and_anything_else_is_refused(edit_profile):
    script = SimpleUploadedFile("logo.png", b"<svg onload='alert(1)'/>")
    assert "Give a PNG or JPEG" in edit_profile(based_on=1, new_logo=script).text
    jpeg = BytesIO()
    Image.new("RGB", (1800, 600), "navy").save(jpeg, "JPEG")
    edit_profile(based_on=1, new_logo=SimpleUploadedFile("logo.jpg", jpeg.getvalue() + b"appended"))
    stored = Image.open(BytesIO(Laboratory.current().logo.content))
    assert (stored.format, stored.size) == ("PNG", (900, 300))
    edit_profile(based_on=2, no_logo="on")
    assert Laboratory.current().logo is None


def test_a_new_colleague_gets_a_password_or_a_link(client_of, administrator):
    client, roles = client_of(administrator), {"is_technician": "on", "methods": ["balance-sit"]}
    client.post("/staff/new/", {"full_name": "One", "username": "one"} | roles | PASSWORDS)
    assert User.objects.get(username="one").authorised_methods == ["balance-sit"]
    assert "taken" in client.post("/staff/new/", {"full_name": "One", "username": "ONE"}).text
    assert "/password/" in client.post("/staff/new/", {"full_name": "Two", "username": "two"}).context["link"]
    assert not User.objects.get(username="two").has_usable_password()


def test_deactivation_ends_a_sign_in_but_the_last_administrator_stays(client_of, administrator, technician):
    client, theirs = client_of(administrator), client_of(technician)
    client.post(f"/staff/{technician.pk}/", {"full_name": "T", "username": "technician", "based_on": 1})
    assert theirs.get("/account/").status_code == 302
    own = {"full_name": "A", "username": "administrator", "is_active": "on", "based_on": 1}
    assert "at least one active administrator" in client.post(f"/staff/{administrator.pk}/", own).text
