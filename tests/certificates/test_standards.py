"""What casts doubt on a standard stops an issue, and what an issued certificate relies on is never edited."""

from copy import deepcopy
from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration_lab.demo import entries
from calibration_lab.operations.verification import verify
from certificates.amendment.services import amend, withdraw
from certificates.issuing.checks import release_checks
from certificates.issuing.content import draft_of
from certificates.issuing.services import issue
from certificates.models import ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.editing.services import CellEdit, edit_cells
from instruments.importing.register.entries import plan_standards
from instruments.models import CalibrationSession, IntermediateCheck, OutOfService, Standard, StandardCertificate
from instruments.planning.services import plan_again
from instruments.pushing.services import record_readings
from instruments.register.lists import listed_standards
from instruments.register.services import register, register_certificate
from instruments.sessions.services import change_details, submit
from laboratory.changes.services import save_record
from laboratory.errors import WrongState
from laboratory.files import Upload
from tests.support.pages import form_values, text
from tests.support.review import saved
from uncertainty.procedures import all_procedures

BLOCKED, TO_JUSTIFY = "blocked", "needs_justification"


def findings(session, outcome=TO_JUSTIFY):
    session = CalibrationSession.objects.get(pk=session.pk)
    checks = release_checks(session, draft_of(session))
    return "\n".join(finding for check in checks if check.outcome == outcome for finding in check.findings)


@pytest.fixture
def ago(laboratory):
    return lambda days: laboratory.today() - timedelta(days)


@pytest.fixture
def check(technician, ago):
    def checked(standard, days, *, passed=False):
        fields = {"checked_on": ago(days), "checked_by": technician, "description": "1 kg", "passed": passed}
        return register(technician, IntermediateCheck(standard=standard, **fields))

    return checked


@pytest.fixture
def measure(technician, customer):
    """Opens a method's demo example with these standards, and with other parameters (None: left out) or tables."""

    def opened(procedure, standards, parameters=(), tables=(), instrument=None, **details):
        example = entries.demo_example(procedure)
        document = deepcopy(example.document)
        given = document["parameters"] | dict(parameters)
        document["parameters"] = {name: cell for name, cell in given.items() if cell is not None}
        document["tables"] |= dict(tables)
        instrument = instrument or entries.register_instrument(technician, example, customer)
        return entries.measured_session(
            technician, replace(example, document=document), instrument, standards, **details
        )

    return opened


@pytest.fixture
def standard(technician, ago):
    def registered(unit, values=()):
        new = register(technician, Standard(name=f"Standard in {unit}", serial_number="S-1", unit=unit))
        entries.add_certificate(technician, new, list(values), ago(100))
        return new

    return registered


@pytest.mark.parametrize(
    ("checks", "words"),
    [
        ([(5, False)], "on or after the day of its use"),
        ([(5, False), (2, True)], "on or after the day of its use"),
        ([(10, False), (10, True)], "on or after the day of its use"),
        ([(20, False)], "failed its last"),
        ([(20, False), (15, True)], ""),
        ([(120, False)], ""),  # it has been calibrated since
    ],
)
def test_intermediate_checks_around_the_measurement(measured, check, ago, checks, words):
    session = measured(measured_on=ago(10))
    for days, passed in checks:
        check(session.standards.get().standard, days, passed=passed)
    found = findings(session)
    assert (words in found, bool(found)) == (True, bool(words))


def test_each_failed_check_is_a_finding_of_its_own(measured, check, ago):
    session = measured(measured_on=ago(10))
    for _twice in range(2):
        check(session.standards.get().standard, 5)
    assert len(findings(session).splitlines()) == 2


def test_a_newer_certificate_counts_if_it_held_on_the_day(measured, technician, ago):
    session = measured(measured_on=ago(10))
    used = session.standards.get()
    entries.add_certificate(technician, used.standard, used.values, ago(9))
    assert findings(session) == ""
    entries.add_certificate(technician, used.standard, used.values, ago(10))
    assert "was used, but the register's entry" in findings(session)
    plan_again(technician, session, based_on=session.recorded, standards=[Standard.objects.get()])
    assert findings(session) == ""


@pytest.fixture
def chain(equipment, measure, technician, quality_manager, ago):
    """(the transfer standard, how our machine is issued with it 50 days ago, how a transducer is measured)."""
    machine, (transfer,) = equipment("force-machine-sit")
    own = register(technician, Standard(name="Our machine", serial_number="M-1", unit="N", instrument=machine))

    def certify(**justifications):
        session = measure("force-machine-sit", [transfer], instrument=machine, measured_on=ago(50))
        return issue(quality_manager, submit(technician, session), justifications)

    return transfer, certify, lambda: measure("force-iso-376", [own], {"W_reference": None})


def test_a_standard_further_up_that_was_out_of_service(chain, technician, ago):
    transfer, certify, transducer = chain
    first, session = certify(), transducer()
    register(technician, OutOfService(standard=transfer, since=ago(49), cause="Away"))
    assert findings(session, BLOCKED) == findings(session) == ""
    register(technician, OutOfService(standard=transfer, since=ago(50), until=ago(50), cause="Overloaded"))
    assert f"Behind certificate {first.number} of Our machine · M-1: {transfer} was out" in findings(session, BLOCKED)


def test_a_failed_check_further_up_is_justified_once(chain, check):
    transfer, certify, transducer = chain
    check(transfer, 45)
    certify(range="The cable was at fault")
    session = transducer()
    assert findings(session) == ""
    later = check(transfer, 46)
    (finding,) = findings(session).splitlines()
    assert finding.startswith("Behind certificate")
    assert f"#{later.pk}," in finding


def test_a_withdrawal_two_levels_up(chain, measure, technician, quality_manager, ago):
    _transfer, certify, transducer = chain
    first, second = certify(), transducer()
    described = {"name": "Our transducer", "serial_number": "T-1", "unit": "N", "instrument": second.instrument}
    ours = register(technician, Standard(**described))
    issue(quality_manager, submit(technician, second), {})
    session = measure("force-dkd-r-3-9", [ours])
    assert findings(session, BLOCKED) == ""
    withdraw(quality_manager, first, "A faulty transfer standard")
    assert f"certificate {first.number} has been replaced or withdrawn" in findings(session, BLOCKED)


@pytest.mark.parametrize("kept", [0, 1])
def test_certified_forces_that_are_left_out(measure, standard, kept):
    machine = standard("kN", [{"nominal": "10", "U": "0.001"}, {"nominal": "100", "U": "0.05"}])
    assert findings(measure("force-iso-376", [machine])) == ""
    rows = [{"standard": machine.name, "force": "10", "W": "0.0001"}][:kept]
    session = measure("force-iso-376", [machine], {"W_reference": "0.00002"}, {"reference_forces": rows})
    assert "Reference forces (certified values are left out)" in findings(session)


@pytest.mark.parametrize("procedure", all_procedures())
def test_each_method_needs_values_from_its_standards(measured, technician, procedure):
    session = measured(procedure)
    assert findings(session) == ""
    for used in session.standards.all():
        used.values = []
        register_certificate(technician, used)
    assert "state no value that this method can use" in findings(session)


def test_a_typed_uncertainty_that_the_certificate_does_not_state(measured, technician):
    session = measured()
    used = session.standards.get()
    del used.values[1]["U"]
    register_certificate(technician, used)
    assert "(not certified: row 2)" in findings(session)


def test_a_balance_whose_only_standard_is_gauge_blocks(measure, standard):
    found = findings(measure("balance-sit", [standard("mm", [{"nominal": "10", "U": "0.0001"}])]))
    assert "converts to g" in found
    assert "state no value" in found


def test_a_budget_whose_only_standard_is_of_another_kind(measured, standard, technician):
    session = measured("budget")
    weights = standard("g", [{"nominal": "10", "U": "0.0001"}])
    session.standards.set([weights.certificates.get()])
    assert "converts to mm" in findings(session)


@pytest.fixture
def timed(technician):
    def pushed(session, time):
        record_readings(technician, session, "ambient", [{"moment": "during", "pressure": "990", "rig_time": time}])
        return session

    return pushed


def test_a_typed_date_that_gets_round_an_expired_standard(measured, timed, technician, ago):
    session = measured(measured_on=ago(90))
    used = session.standards.get()
    used.valid_until = ago(80)
    register(technician, used)
    found = findings(timed(session, f"{ago(1)}T10:00:00"))
    assert "but the readings' own times say" in found
    assert "By the readings' own times" in found
    edit = CellEdit(table="ambient", row=3, column="pressure", value="991", based_on=1)
    edit_cells(technician, session, [edit], "Typed over")
    assert findings(session) == found
    (finding,) = findings(timed(session, f"{ago(90)}T10:00:00")).splitlines()
    assert "was not in date" in finding


def test_rig_times_are_read_in_the_laboratorys_zone(measured, timed, ago):
    session = timed(measured(measured_on=ago(5)), f"{ago(6)}T23:30:00Z")
    assert findings(timed(session, f"{ago(4)}T01:00:00")) == ""
    assert "By the readings' own times" in findings(timed(session, "0001-01-01T00:00:00+05:00"))


def test_an_amendment_keeps_the_rigs_days(measured, timed, technician, quality_manager, ago):
    session = submit(technician, timed(measured(measured_on=ago(5)), f"{ago(5)}T10:00:00"))
    draft = amend(quality_manager, issue(quality_manager, session, {}), "Wrong date")
    draft.measured_on = ago(30)
    assert "but the readings' own times say" in findings(change_details(technician, draft, "Wrong date"))


@pytest.mark.parametrize(
    ("name", "allowed", "refused", "words"),
    [("ordered_on", 0, -1, "order lies in the future"), ("agreed_due_on", 9, 10, "next calibration is not after")],
)
def test_dates_out_of_order(measured, ago, name, allowed, refused, words):
    assert findings(measured(measured_on=ago(10), **{name: ago(allowed)}), BLOCKED) == ""
    assert words in findings(measured(measured_on=ago(10), **{name: ago(refused)}), BLOCKED)


def test_the_copy_of_our_own_certificate_cannot_be_edited(chain, technician, client_of):
    copy = chain[1]().session.standard_certificate
    address = reverse("standard-certificate", args=[copy.standard_id, copy.pk])
    assert address not in client_of(technician).get(copy.get_absolute_url()).text
    copy.values[0]["U"] = "0.00000001"
    with pytest.raises(WrongState, match="amend that certificate"):
        register_certificate(technician, copy, reason="Better")


def test_an_entry_that_was_relied_on_gets_a_new_version(issued, measure, technician, client_of, ago):
    certificate, client = issued(), client_of(technician)
    used = certificate.session.standards.get()
    used = register_certificate(technician, used, upload=Upload("scan.pdf", b"%PDF-"))
    draft = measure("balance-sit", [used.standard])
    address = reverse("standard-certificate", args=[used.standard_id, used.pk])
    form = {"number": "OTHER-1", "issuer": used.issuer, "calibrated_on": ago(200), "valid_until": ago(-5)}
    form |= {"based_on": used.version, "value0-nominal": "1000"}
    assert "Say why it is corrected" in text(client.post(address, form))
    assert client.post(address, form | {"reason": "Mistyped"}).status_code == 302
    assert "has been superseded" in text(client.post(address, form | {"reason": "Again"}))

    old, new = StandardCertificate.objects.order_by("pk")
    assert (old.number, old.values, old.superseded_by) == (used.number, used.values, new)
    assert (new.number, new.file_id) == ("OTHER-1", used.file_id)
    assert (old.standard.certificate_on(ago(0)), listed_standards().get().valid_until) == (new, ago(-5))
    assert "certificate OTHER-1, holds" in findings(draft)

    printed, old.standard.serial_number = str(old.standard), "RENAMED"
    register(technician, old.standard)
    shown = text(client.get(certificate.get_absolute_url())).split("Traceability")[1]
    assert f"{printed} {used.number}" in shown
    assert ("superseded" in shown, "OTHER-1" in shown, "RENAMED" in shown) == (True, False, False)
    assert list(verify()) == []


def test_our_own_number_cannot_be_typed_or_imported(chain, technician, quality_manager, api_of, ago):
    transfer, certify, _transducer = chain
    ours, api = certify(), api_of(technician)
    withdraw(quality_manager, ours, "A fault")
    machine = ours.instrument.standard
    typed = {"number": ours.number, "calibrated_on": str(ago(5)), "valid_until": str(ago(-900))}
    for standard, issuer in ((machine, ours.issuer), (machine, "Elsewhere"), (transfer, ours.issuer.upper())):
        refused = api.post(f"standards/{standard.pk}/certificates/", typed | {"issuer": issuer})
        assert (refused.status_code // 100, "is a certificate of ours" in refused.text) == (4, True)
    row = {"name": "Unregistered", "serial_number": "U-1", "unit": "N", "nominal": "10", "issuer": ours.issuer}
    ((_row, error),) = plan_standards([typed | row]).errors
    assert "is a certificate of ours" in str(error)
    assert api.post(f"standards/{transfer.pk}/certificates/", typed | {"issuer": "Elsewhere"}).status_code == 201
    namesake = transfer.certificates.get(number=ours.number)
    namesake.issuer = ours.issuer
    with pytest.raises(ValidationError, match="is a certificate of ours"):
        register(technician, namesake)


def test_our_own_valid_certificate_can_be_typed_until_the_register_has_its_copy(chain, issued, technician, ago):
    transfer, certify, _transducer = chain

    def enter(ours):
        typed = {"number": ours.number, "issuer": ours.issuer, "calibrated_on": ago(5), "valid_until": ago(-300)}
        return register(technician, StandardCertificate(standard=transfer, **typed))

    assert enter(issued()).pk
    with pytest.raises(ValidationError, match="is a certificate of ours"):
        enter(certify())


def test_an_entry_with_our_number_that_is_already_there_falls_with_the_certificate(chain, quality_manager, ago):
    _transfer, certify, transducer = chain
    ours = certify()
    typed = {"calibrated_on": ago(5), "valid_until": ago(-900), "values": ours.session.standard_certificate.values}
    save_record(None, StandardCertificate(standard=ours.instrument.standard, number=ours.number, issuer="Us", **typed))
    session = transducer()
    assert findings(session, BLOCKED) == ""
    withdraw(quality_manager, ours, "A fault")
    assert "has been replaced or withdrawn" in findings(session, BLOCKED)


@pytest.mark.parametrize("route", ["standard-check", "standard-out"])
def test_editing_a_finding_away_needs_a_reason_and_shows(standard, check, technician, client_of, ago, route):
    weights, client = standard("g"), client_of(technician)
    if route == "standard-check":
        entry, change, shown = check(weights, 5), {"passed": "on"}, "Passed: no → yes"
    else:
        entry = register(technician, OutOfService(standard=weights, since=ago(9), until=ago(1), cause="Dropped"))
        change, shown = {"until": ago(8)}, f"Last day: {ago(1)} → {ago(8)}"
    address = reverse(route, args=[weights.pk, entry.pk])
    form = form_values(client.get(address), "//form[.//input[@name='based_on']]")
    assert client.post(address, form).status_code == 302
    assert "Say why it is changed" in text(client.post(address, form | change))
    assert client.post(address, form | change | {"reason": "A slip of the pen"}).status_code == 302
    history = text(client.get(weights.get_absolute_url())).split("History")[1]
    assert f"{shown} A slip of the pen" in history


@pytest.mark.parametrize(("name", "days"), [("valid_until", 11), ("calibrated_on", 9)])
def test_an_entry_corrected_so_that_it_misses_the_day_blocks(issued, technician, quality_manager, ago, name, days):
    original = issued(measured_on=ago(10))
    draft, used = amend(quality_manager, original, "A slip"), original.session.standards.get()
    used.traceable_to = "Another institute"
    used = register(technician, used, "Mistyped")
    assert (findings(draft, BLOCKED), "holds for" in findings(draft)) == ("", True)
    setattr(used, name, ago(days))
    register(technician, used, "Mistyped")
    assert ("takes its place and was not in date" in findings(draft, BLOCKED), findings(draft)) == (True, "")


def test_an_instrument_that_is_its_own_standard(measured):
    session, words = measured(), "is the instrument that is being calibrated"
    used, item = session.standards.get().standard, session.instrument
    saved(used, serial_number=item.serial_number, manufacturer="Another maker")
    assert findings(session) == ""
    saved(used, name=item.name)
    assert words in findings(session)
    saved(used, serial_number="S-1", instrument=item)
    assert words in findings(session)


def test_a_finding_names_every_point_outside_the_scope(measured, laboratory, quality_manager):
    saved(laboratory, is_accredited=True, accreditation_body="Body", accreditation_number="LAT 999")
    session = measured("force-iso-376")
    line = ScopeEntry(procedure="force-iso-376", unit="kN", lowest="0", highest="10", absolute="0.000001")
    save_scope_record(quality_manager, line)
    assert "; ".join(f"{force} kN" for force in range(20, 101, 10)) in findings(session)
