"""Someone with SQL drops the triggers, changes something and puts the triggers back."""

from dataclasses import replace

import pytest
from django.db import connection

from calibration_lab.operations.verification import verify
from certificates.amendment.services import withdraw
from certificates.files.services import wait_for_files
from laboratory.triggers import drop_triggers, triggers_lifted
from laboratory.uploads.services import store_file
from uncertainty.procedures import all_procedures
from uncertainty.procedures.base.procedure import Outcome

READING = """instruments_reading WHERE "table" = 'linearity' AND "row" = 2"""
LAST_ENTRY = "laboratory_auditentry WHERE id = (SELECT max(id) FROM laboratory_auditentry)"
TAMPERING = {
    f"""UPDATE {READING.replace(" WHERE", ''' SET "values" = replace("values", '400.00', '400.01') WHERE''')}""": (
        "readings of recording 1"
    ),
    f"DELETE FROM {READING}": "were recorded",
    """UPDATE instruments_reading SET "values" = 'rubbish'""": "have been changed",
    "UPDATE instruments_recording SET reason = 'other'": "have been changed",
    "UPDATE laboratory_auditentry SET reason = 'other' WHERE id = 3": "audit entry 3",
    "DELETE FROM laboratory_auditentry WHERE id = 3": "audit entries 3 to 3: are missing",
    f"DELETE FROM {LAST_ENTRY}": "cut off",
    "DELETE FROM laboratory_audithead": "sealed end is missing",
    "UPDATE instruments_customer SET name = 'Other'": "name is 'Other', and the audit trail has 'Test Customer'",
    "UPDATE laboratory_user SET is_quality_manager = true": "is_quality_manager is True",
    "UPDATE laboratory_user SET password = 'known'": "password is",
    "UPDATE instruments_calibrationsession SET status = 'draft'": "status is 'draft'",
    "UPDATE instruments_standardcertificate SET valid_until = '2099-01-01'": "valid_until",
    "DELETE FROM instruments_calibrationsession_standards": "its standards",
    "UPDATE uncertainty_evaluation SET results = replace(results, '0.01', '0.02')": "its evaluation",
    "UPDATE certificates_certificate SET stored_content = replace(stored_content, '400.00', '400.01')": "its content",
    "UPDATE certificates_certificate SET serial = 7": "numbers of",
    "UPDATE certificates_certificatefiles SET pdf = dcc, pdf_sha256 = dcc_sha256": "its PDF has been changed",
    "UPDATE certificates_certificatefiles SET dcc = pdf": "its DCC has been changed",
    "DELETE FROM certificates_certificatefiles": "its PDF has been deleted",
    "DELETE FROM certificates_withdrawal": "its withdrawal",
    "DELETE FROM certificates_certificate": "certificate 1",
    "UPDATE laboratory_storedfile SET name = 'other.pdf'": "has been changed",
    "DELETE FROM laboratory_storedfile": "has been deleted",
}


@pytest.fixture
def certificate(issued):
    found = issued()
    wait_for_files(found)
    assert list(verify()) == []
    return found


def immediate(cursor):
    if connection.vendor == "postgresql":  # it changes no trigger while checks are pending
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")


def test_each_change_is_named(certificate, quality_manager):
    withdraw(quality_manager, certificate, "A faulty standard")
    store_file(quality_manager, "certificate.pdf", b"%PDF-")
    assert list(verify()) == []
    with connection.cursor() as cursor:
        immediate(cursor)
        for statement, named in TAMPERING.items():
            savepoint = connection.savepoint()
            with triggers_lifted():
                if connection.vendor == "postgresql":
                    cursor.execute("SET LOCAL session_replication_role = replica")  # no foreign keys either
                cursor.execute(statement)
            findings = [str(finding) for finding in verify() if not finding.corrected_formula]
            assert named.replace("certificate 1", f"certificate {certificate.pk}") in "\n".join(findings), statement
            connection.savepoint_rollback(savepoint)


def test_missing_triggers_are_reported(certificate):
    with connection.cursor() as cursor:
        immediate(cursor)
    drop_triggers()
    assert "trigger instruments_reading_no_update: is missing or switched off" in map(str, verify())


@pytest.mark.parametrize("raised", [0, 1])
def test_a_corrected_formula_is_told_from_tampering(certificate, monkeypatch, raised):
    method = all_procedures()["balance-sit"]

    def corrected(calibration):
        results = method.evaluate(calibration).results
        results["points"][3]["U"] *= 1.01
        return Outcome(results)

    monkeypatch.setitem(
        all_procedures(), method.slug, replace(method, version=method.version + raised, evaluate=corrected)
    )
    (finding,) = verify()
    assert (finding.subject, finding.corrected_formula) == (f"certificate {certificate.number}", bool(raised))
    assert "results.points.3.U" in finding.difference
