"""The pharmaceutical works' balances: years of drift, an adjustment, an amendment, and orders that are under way."""

from copy import deepcopy
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from calibration_lab.demo import entries
from calibration_lab.demo.office import Office, present_day, sheets_on
from calibration_lab.demo.timeline import YEAR, Story
from certificates.amendment.services import amend
from certificates.issuing.services import reject
from certificates.models import Certificate
from instruments.editing.services import CellEdit, edit_cells
from instruments.models import CalibrationSession, Instrument, IntermediateCheck
from instruments.planning.services import adjust_now
from instruments.pushing.services import record_readings
from instruments.register.services import register
from orders.delivery.services import settle_delivery
from orders.receiving.services import add_serial_numbers
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.examples import Example

PRECISION, ANALYTICAL = "balance-sit", "balance-cg-18"
YEARS = 3
_DRIFT_PER_YEAR = Decimal("3e-6")  # of the span


def _with_span(example: Example, table: str, change: Decimal) -> Example:
    """The example's balance, if its span were greater by this fraction."""
    document = deepcopy(example.document)
    for row in document["tables"][table]:
        reading = Decimal(str(row["reading"])) * (1 + change)
        row["reading"] = str(reading.quantize(Decimal(document["parameters"]["resolution"])))
    return replace(example, document=document)


def drifting_balance(office: Office) -> Story:
    """Calibrated every year, with weights that now fall due. This year's calibration waits for review."""
    technician, example, customer = office.technician, entries.demo_example(PRECISION), office.pharmaceuticals
    yield YEARS * YEAR
    balance = entries.register_instrument(technician, example, customer, interval_months=12)
    (weights,) = entries.register_standards(technician, example, present_day() - timedelta(345))
    for years in range(YEARS, 0, -1):
        yield years * YEAR - 5
        if (last := weights.certificates.latest("calibrated_on")).valid_until < present_day() + timedelta(90):
            entries.add_certificate(technician, weights, last.values, present_day() - timedelta(7), days=410 + 365)
        session = office.measure(_with_span(example, "linearity", -years * _DRIFT_PER_YEAR), balance, [weights])
        yield from office.finish(office.receive(customer, [balance]), [session], years * YEAR - 6)
    yield 65
    check = {"description": "2 kg against the check standard", "deviation": "0.0004", "limit": "0.0030"}
    register(technician, IntermediateCheck(standard=weights, checked_on=present_day(), checked_by=technician, **check))
    yield 1
    mistyped = deepcopy(example.document)
    row = mistyped["tables"]["repeatability"][1]
    right, row["reading"] = row["reading"], str(Decimal(str(row["reading"])).scaleb(-1))
    session = office.measure(replace(example, document=mistyped), balance, [weights])
    office.receive(customer, [balance])
    edit = CellEdit(table="repeatability", row=2, column="reading", value=right, based_on=1)
    edit_cells(technician, session, [edit], "Decimal point misplaced")
    office.submit(session)
    yield 0
    second = entries.register_instrument(technician, example, customer, serial_number="V41-21140")
    office.measure(entries.unfinished(example), second, [weights])


def _weigh(office: Office, session: CalibrationSession, span: int, *tables: str) -> CalibrationSession:
    """Fills these tables, or all, as a balance would whose span differs from the example's by so many millionths."""
    example = _with_span(entries.demo_example(ANALYTICAL), "indications", Decimal(span).scaleb(-6))
    record_readings(office.technician, session, AMBIENT.name, (example.demo or {})["ambient"])
    for table in tables or ("repeatability", "eccentricity", "indications"):
        rows = [{"reading": row["reading"]} for row in example.document["tables"][table]]
        record_readings(office.technician, session, table, rows)
    return session


def _amended(office: Office, certificate: Certificate, days_ago: int) -> Story:
    yield days_ago
    balance = Instrument.objects.get(pk=certificate.instrument_id)
    balance.asset_number = "QC-0417"
    register(office.technician, balance, "From the customer's list")
    session = office.submit(amend(office.quality_manager, certificate, "The inventory number was missing.", ["item"]))
    yield days_ago - 1
    office.approve(session)
    for notice in certificate.notices.all():
        settle_delivery(office.technician, notice, "By telephone. The new certificate went by courier.")


def like_balances(office: Office) -> Story:
    technician, example, customer = office.technician, entries.demo_example(ANALYTICAL), office.pharmaceuticals
    yield 128
    weights = entries.register_standards(technician, example, present_day() - timedelta(60))
    balance = entries.register_instrument(technician, example, customer, interval_months=12)
    order = office.receive(customer, [balance])
    yield 126
    first = office.measure(example, balance, weights, specification={"limits": "±3 mg"})
    add_serial_numbers(technician, order, ["LW-118211", "LW-118230"], first)
    _first, second, third = sheets_on(order)
    adjusted = adjust_now(technician, _weigh(office, third, 17, "indications"))
    sessions = [first, _weigh(office, second, -3), _weigh(office, adjusted, -5)]
    certificates = yield from office.finish(order, sessions, 125)
    yield from _amended(office, certificates[1], 112)

    yield 12  # so this order is late
    order = office.receive(office.workshop, serial_numbers=["LW-120077", "LW-120081"], pattern=first)
    yield 5
    for_review = office.submit(_weigh(office, _placed(office, sheets_on(order)[0]), 2))
    yield 4
    reject(office.quality_manager, for_review, "Its readings at 100 g scatter more than this model's do. Repeat them.")
    order = office.receive(customer, serial_numbers=["LW-121402", "LW-121403", "LW-121409"], pattern=first)
    yield 2
    for session, span in zip(sheets_on(order), (-4, 1, 11), strict=True):  # the last is out of tolerance
        office.submit(_weigh(office, session, span))


def _placed(office: Office, session: CalibrationSession) -> CalibrationSession:
    """Another customer's sheet does not inherit where the balance stands."""
    edit = CellEdit(table="parameters", row=1, column="place_of_use", value="Inspection room", based_on=1)
    edit_cells(office.technician, session, [edit])
    return session
