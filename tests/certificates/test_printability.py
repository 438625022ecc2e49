"""A number is given only to what can be printed and sealed."""

import io
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import NoEncryption, pkcs12
from django.urls import reverse

from certificates.amendment.services import amend
from certificates.files.services import wait_for_files
from certificates.issuing.services import NotReleased, approve
from certificates.models import Counter
from certificates.seal import services as seal
from instruments.sessions.services import submit
from laboratory import printing
from laboratory.models import Laboratory
from tests.support.pages import pdf_text, text
from tests.support.people import PASSWORD, hire
from tests.support.review import edited


def key_ending_in(days):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Test")])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(400), now + timedelta(days))
    return pkcs12.serialize_key_and_certificates(b"seal", key, builder.sign(key, hashes.SHA256()), None, NoEncryption())


@pytest.fixture
def pss_key(tmp_path):
    for command in (
        "req -x509 -newkey rsa-pss -pkeyopt rsa_keygen_bits:2048 -nodes -subj /CN=Test -keyout key -out certificate",
        "pkcs12 -export -inkey key -in certificate -passout pass: -out seal.p12",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    return (tmp_path / "seal.p12").read_bytes()


@pytest.fixture
def stored_earlier(administrator, monkeypatch):
    """Stores a key that was in date then, or that release 0.1.0 accepted."""

    def store(key_file):
        described = seal.try_key(key_ending_in(100), "")
        with monkeypatch.context() as patch:
            patch.setattr(seal, "try_key", lambda *_key: described)
            seal.change_key(administrator, key_file, "")

    return store


def refused(approver, session, words):
    with pytest.raises(NotReleased, match=words):
        approve(approver, session, PASSWORD)
    return not Counter.objects.exists()


@pytest.mark.parametrize("procedure", ["balance-sit", "proof-strength"])
def test_a_word_processors_line_break(customer, technician, submitted, quality_manager, procedure):
    edited(technician, customer, name="Test\vCustomer")
    assert refused(quality_manager, submitted(procedure), r"Customer, Name: .*U\+000B")


def test_a_line_break_in_the_approvers_name(submitted):
    assert refused(hire("q", full_name="Q\vM", is_quality_manager=True), submitted(), r"approver's name.*U\+000B")


def test_a_number_that_release_0_1_0_gave_to_such_a_name_can_be_amended(
    customer, technician, issued, quality_manager, monkeypatch
):
    edited(technician, customer, name="Test\vCustomer")
    with monkeypatch.context() as patch:
        patch.setattr("certificates.issuing.checks.printing_findings", lambda *_given: ())
        original = issued()
    edited(technician, customer, name="Test Customer")
    draft = submit(technician, amend(quality_manager, original, "It has no PDF", ["customer"]))
    printed = pdf_text(wait_for_files(approve(quality_manager, draft, PASSWORD)).pdf)
    assert "Test[U+000B]Customer Test Customer" in printed


def test_no_pango(submitted, quality_manager, monkeypatch):
    def missing():
        raise printing.PrintingError("PDFs need the Pango libraries")

    monkeypatch.setattr(printing, "_weasyprint", missing)
    assert refused(quality_manager, submitted(), "Pango")


def test_an_expired_key(stored_earlier, submitted, quality_manager, administrator):
    stored_earlier(key_ending_in(-1))
    session = submitted()
    assert refused(quality_manager, session, "valid only from")
    seal.change_key(administrator, key_ending_in(100), "")
    assert approve(quality_manager, session, PASSWORD).serial == 1


def test_a_key_that_opens_but_cannot_seal(
    pss_key, stored_earlier, submitted, quality_manager, administrator, client_of
):
    answer = client_of(administrator).post(reverse("seal"), {"key_file": io.BytesIO(pss_key)})
    assert ("trial seal with this key failed" in text(answer), Laboratory.current().seal) == (True, "")
    stored_earlier(pss_key)
    assert refused(quality_manager, submitted(), "trial seal with this key failed")


@pytest.mark.parametrize(("days", "warned"), [(59, True), (61, False)])
def test_a_warning_comes_before_the_key_expires(administrator, submitted, client_of, days, warned):
    seal.change_key(administrator, key_ending_in(days), "")
    for url in ("/", reverse("seal"), reverse("session-review", args=[submitted().pk])):
        assert ("key expires on" in text(client_of(administrator).get(url))) == warned
