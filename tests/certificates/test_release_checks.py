"""Each check stops an issue. What it finds is changed after submission, so only the approval itself can see it."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from certificates.files.services import wait_for_files
from certificates.issuing.services import NotReleased, approve
from certificates.models import Certificate, Counter, ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.editing.services import CellEdit, edit_cells
from instruments.models import IntermediateCheck, OutOfService, Reading
from instruments.planning.services import plan_again
from instruments.register.services import register
from instruments.sessions.services import submit
from laboratory.changes.services import save_record
from tests.support.pages import pdf_text, text
from tests.support.people import PASSWORD
from tests.support.review import digest_of
from uncertainty.procedures import all_procedures

EXCUSES = dict.fromkeys(
    ["standards", "range", "ambient", "plausibility", "people", "scope", "frozen", "document"], "It was agreed"
)


@pytest.fixture
def stops(quality_manager):
    def check(session, name, words, *, blocks):
        with pytest.raises(NotReleased, match=words) as stopped:
            approve(quality_manager, session, PASSWORD, justifications=EXCUSES if blocks else {name: " "})
        assert [check.name for check in stopped.value.checks] == [name]
        assert not Counter.objects.exists()
        if blocks:
            return None
        certificate = approve(quality_manager, session, PASSWORD, justifications=EXCUSES, digest=digest_of(session))
        assert {key: entry["justification"] for key, entry in certificate.justifications.items()} == {
            name: EXCUSES[name]
        }
        return certificate

    return check


def changed(record, **fields):
    record.refresh_from_db()
    for name, value in fields.items():
        setattr(record, name, value)
    return save_record(None, record)


def test_a_standard_out_of_date(submitted, stops, quality_manager):
    session = submitted()
    used = changed(session.standards.get(), valid_until=session.measured_on - timedelta(1))
    stops(session, "standards", "was not in date", blocks=True)
    changed(used, valid_until=session.measured_on)
    assert approve(quality_manager, session, PASSWORD, digest=digest_of(session)).serial == 1


def test_a_standard_out_of_service(submitted, stops, technician):
    session = submitted()
    register(
        technician, OutOfService(standard=session.standards.get().standard, since=session.measured_on, cause="Dropped")
    )
    stops(session, "standards", "out of service", blocks=True)


def test_a_standard_that_does_not_cover_the_range(submitted, stops):
    session = submitted()
    changed(session.standards.get().standard, range_max="3300")
    stops(session, "range", "range of the standards: 3600 g; 4000 g", blocks=False)


def test_a_sheet_whose_weights_are_not_the_certified_ones(measured, stops, technician):
    session = measured()
    edit_cells(technician, session, [CellEdit(table="weights", row=1, column="U", value="0.00001", based_on=1)])
    stops(submit(technician, session), "range", "differs from the standards", blocks=False)


def test_a_failed_intermediate_check(submitted, stops, technician):
    session = submitted()
    standard = session.standards.get().standard
    failed = {"checked_on": session.measured_on, "checked_by": technician, "description": "1 kg", "passed": False}
    register(technician, IntermediateCheck(standard=standard, **failed))
    stops(session, "range", "failed its last", blocks=False)


def test_no_standard(measured, stops, technician):
    session = measured()
    plan_again(technician, session, based_on=session.recorded, standards=[])
    stops(submit(technician, session), "range", "No standard is named", blocks=False)


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("17.9", "18", "17.9 °C is below"),
        ("28", "28.1", "28.1 °C is above"),
        ("20", "22.1", "2.1 K"),
        ("", "", "No temp"),
    ],
)
def test_ambient_conditions(measured, stops, technician, client_of, start, end, words):
    session = measured("force-iso-376")
    cells = enumerate((start, end), 1)
    edits = [CellEdit(table="ambient", row=row, column="temperature", value=value, based_on=1) for row, value in cells]
    edit_cells(technician, session, edits, "Read again")
    assert words in text(client_of(technician).get(reverse("session-review", args=[session.pk])))  # before submitting
    stops(submit(technician, session), "ambient", words, blocks=False)


def test_one_temperature_is_not_shown_as_a_passed_check_of_its_change(measured, technician, client_of):
    session, client = measured(), client_of(technician)
    url = reverse("session-review", args=[session.pk])
    assert "change is not known" not in text(client.get(url))
    edit_cells(
        technician, session, [CellEdit(table="ambient", row=2, column="temperature", value="", based_on=1)], "Lost"
    )
    assert "change is not known" in text(client.get(url))


@pytest.mark.parametrize("who", ["technician", "quality_manager"])
def test_someone_not_authorised(submitted, stops, request, who):
    session = submitted()
    changed(request.getfixturevalue(who), authorised_methods=["budget"])
    stops(session, "people", "not authorised", blocks=True)


@pytest.mark.parametrize("submits", [True, False])
def test_an_approver_who_had_a_hand_in_it(measured, stops, technician, quality_manager, submits):
    session = measured()
    changed(quality_manager, is_technician=True)
    if not submits:
        edit_cells(
            quality_manager, session, [CellEdit(table="ambient", row=1, column="pressure", value="990", based_on=1)]
        )
    stops(submit(quality_manager if submits else technician, session), "people", "someone else", blocks=True)


@pytest.fixture
def accredited(laboratory, quality_manager):
    changed(laboratory, is_accredited=True, accreditation_body="Body", accreditation_number="LAT 999")
    line = {"procedure": "balance-sit", "unit": "kg", "lowest": "0", "highest": "5", "absolute": "0.000001"}
    return lambda **fields: save_scope_record(quality_manager, ScopeEntry(**line | fields))


def test_within_the_scope_the_accreditation_is_claimed(accredited, issued):
    accredited()
    assert "Certificato di taratura" in pdf_text(wait_for_files(issued()).pdf)


def test_points_outside_the_scope(accredited, submitted, stops):
    accredited(highest="3.7")
    certificate = stops(submitted(), "scope", "not accredited: 4000 g", blocks=False)
    assert "not covered by the accreditation" in pdf_text(wait_for_files(certificate).pdf)


def test_a_method_outside_the_scope(accredited, submitted, stops):
    accredited(in_force=False)
    printed = pdf_text(wait_for_files(stops(submitted(), "scope", "no accreditation mark", blocks=False)).pdf)
    assert ("Rapporto di taratura" in printed, "LAT 999" in printed) == (True, False)


def test_an_uncertainty_below_the_cmc(accredited, submitted, stops):
    accredited(absolute="0", percent="0.0004")  # 0.016 g at 4000 g and 0.0144 g at 3600 g, where U is 0.014 g
    printed = pdf_text(wait_for_files(stops(submitted(), "scope", "printed instead: 3600 g; 4000 g", blocks=False)).pdf)
    assert "0,016" in printed.split("−0,033")[1][:12]
    assert "CMC is stated instead" in printed


def test_a_reading_added_behind_the_services_back(submitted, stops):
    session = submitted()
    row = session.readings.get(table="linearity", row=2)
    row.pk, row.revision, row.values = None, 2, row.values | {"reading": "400.05"}
    Reading.objects.bulk_create([row])
    stops(session, "frozen", "have changed since", blocks=True)


def test_a_method_corrected_since_submission(submitted, stops, monkeypatch):
    session = submitted()
    monkeypatch.setitem(all_procedures(), session.procedure, replace(session.method, version=99))
    stops(session, "frozen", "An upgrade has changed", blocks=True)


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"remarks": "\U0010fff0"}, r"U\+10FFF0"),
        ({"specification": {"upper": "1", "unit": "V"}}, "applies to none"),
        ({"received_on": "2999-01-01"}, "received after"),
    ],
)
def test_what_cannot_be_printed_gets_no_number(submitted, stops, details, words):
    stops(submitted(**details), "document", words, blocks=True)


def test_a_measurement_in_the_future(submitted, stops, laboratory):
    stops(submitted(measured_on=laboratory.today() + timedelta(1)), "document", "in the future", blocks=True)
    assert not Certificate.objects.exists()


def test_a_load_beyond_the_registers_capacity(submitted, stops):
    session = submitted()
    changed(session.instrument, capacity="220", unit="g")
    stops(session, "plausibility", "capacity in the register, 220 g", blocks=False)


def test_a_weight_far_from_its_nominal_value_in_a_standards_certificate(submitted, stops):
    session = submitted()
    used = session.standards.get()
    changed(used, values=[*used.values, {"id": "spare", "nominal": "200", "value": "0.0001"}])
    stops(session, "plausibility", "0.0001 g is far from the nominal value of 200 g", blocks=False)
