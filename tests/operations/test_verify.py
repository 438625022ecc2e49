"""Someone with SQL drops the triggers, changes something and puts the triggers back."""

from dataclasses import replace

import pytest
from django.db import connection

from calibration_lab.operations.verification import verify
from certificates.amendment.services import withdraw
from certificates.files.services import wait_for_files
from certificates.issuing.services import issue
from certificates.models import Certificate
from instruments.planning.services import plan_again
from instruments.pushing.services import record_readings
from instruments.register.services import register
from instruments.sessions.services import recall
from laboratory.models import User
from laboratory.triggers import drop_triggers, install_triggers, triggers_lifted
from laboratory.uploads.services import store_file
from tests.support.pages import pdf_text
from tests.support.review import digest_of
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
    sealed = issued()
    wait_for_files(sealed)
    assert list(verify()) == []
    return sealed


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


def behind_its_back(*statements):
    with connection.cursor() as cursor:
        immediate(cursor)
        with triggers_lifted():
            for statement in statements:
                cursor.execute(statement)
            immediate(cursor)


def found():
    return "\n".join(map(str, verify()))


SWAP = "UPDATE certificates_certificate SET stored_content = replace(stored_content, '{} Customer', '{} Customer')"


@pytest.mark.parametrize("sealed_before", [True, False])
def test_a_pdf_of_content_that_was_swapped_and_put_back(issued, sealed_before):
    certificate = issued()
    if sealed_before:
        wait_for_files(certificate)
    behind_its_back(
        SWAP.format("Test", "Other"),
        "DELETE FROM certificates_certificatefiles",
        "UPDATE laboratory_job SET status = 'pending', due_at = created_at",
    )
    assert "Other Customer" in pdf_text(wait_for_files(certificate).pdf)
    behind_its_back(SWAP.format("Other", "Test"))
    assert "its PDF was made from other content" in found()
    assert ("was sealed more than once" in found()) == sealed_before


def test_a_withdrawal_that_was_deleted_and_made_again(issued, quality_manager):
    certificate = issued()
    withdraw(quality_manager, certificate, "A faulty standard")
    behind_its_back("DELETE FROM certificates_withdrawal")
    withdraw(quality_manager, Certificate.objects.get(), "The customer asked")
    assert "was withdrawn more than once" in found()


def test_a_change_that_a_normal_edit_covers(customer, technician):
    behind_its_back("UPDATE instruments_customer SET name = 'Other'")
    customer.name = "Test Customer"
    register(technician, customer)
    assert "name was 'Other' at audit entry" in found()


def test_an_added_account_that_has_signed_in(laboratory, client_of):
    client_of(User.objects.create(username="added", is_administrator=True))
    assert "is_administrator is True, and the audit trail has False" in found()


def test_standards_that_were_changed_and_then_chosen_again(measured, technician):
    session = measured()
    standard = session.standards.get().standard
    behind_its_back("DELETE FROM instruments_calibrationsession_standards")
    plan_again(technician, session, based_on=session.recorded, standards=[standard])
    assert "its standards are not those" in found()


def test_a_recording_that_was_deleted_and_made_again(measured, technician):
    session = measured()
    record_readings(technician, session, "ambient", [{"moment": "during", "temperature": "35"}])
    behind_its_back(
        "DELETE FROM instruments_reading WHERE recording_id = (SELECT max(id) FROM instruments_recording)",
        "DELETE FROM instruments_recording WHERE number = 2",
        "UPDATE instruments_calibrationsession SET recorded = 1",
    )
    record_readings(technician, session, "ambient", [{"moment": "during", "temperature": "21"}])
    assert "recording 2: were deleted and recorded anew" in found()


def test_the_evaluation_of_an_earlier_submission(submitted, technician):
    recall(technician, submitted())
    assert found() == ""
    behind_its_back("UPDATE uncertainty_evaluation SET results = replace(results, '0.01', '0.02')")
    assert "the evaluation of audit entry" in found()


def test_readings_that_were_swapped_for_the_approval_and_put_back(submitted, quality_manager, monkeypatch):
    session, other = submitted(), submitted("balance-cg-18").evaluation
    monkeypatch.setattr("certificates.issuing.content.outcome_of", lambda sheet: (other.document, other.outcome))
    monkeypatch.setattr("certificates.issuing.dossier.release_checks", lambda *arguments, **options: [])
    issue(quality_manager, session, {}, digest=digest_of(session))
    assert "its readings are not those that were submitted" in found()


TRIGGER = "instruments_reading_no_update"
IN_POSTGRESQL = f"CREATE OR REPLACE TRIGGER {TRIGGER} BEFORE {{}} EXECUTE FUNCTION refuse_change()"
IDLE_TRIGGERS = {
    "sqlite": [
        [f"DROP TRIGGER {TRIGGER}", f"CREATE TRIGGER {TRIGGER} BEFORE UPDATE ON {table} BEGIN SELECT 1; END"]
        for table in ("instruments_reading", "laboratory_job")
    ],
    "postgresql": [
        [IN_POSTGRESQL.format("UPDATE ON instruments_reading FOR EACH ROW WHEN (false)")],
        [IN_POSTGRESQL.format("UPDATE OF awaits ON instruments_reading FOR EACH ROW")],
        [f"ALTER TABLE instruments_reading ENABLE REPLICA TRIGGER {TRIGGER}"],
        ["CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RETURN NEW; END$$"],
    ],
}


def test_an_idle_trigger_of_the_same_name_is_reported_and_put_right(db):
    for statements in IDLE_TRIGGERS[connection.vendor]:
        with connection.cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)
        assert f"trigger {TRIGGER}: " in found(), statements
        install_triggers()
        assert found() == ""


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
