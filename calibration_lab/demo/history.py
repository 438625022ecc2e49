"""The sample laboratory's work until today, done through the services that the pages use."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from datetime import timedelta

from calibration_lab.demo import balances, entries, instructions
from calibration_lab.demo.office import PORTAL_CONTACT, Office, layout_of, present_day, sheets_on
from calibration_lab.demo.timeline import YEAR, Story
from instruments.models import Customer, Instrument, Standard
from instruments.register.services import register
from laboratory.models import Laboratory
from orders.models import Contact
from orders.receiving.services import request_recalibration
from uncertainty.procedures import all_procedures

FOUNDED = balances.YEARS * YEAR + 5  # working days ago
_MACHINE, _TRANSDUCER, _GAUGE = "force-machine-sit", "force-iso-376", "budget"
# How many working days ago each method's instrument came. The first two are falling due again.
_RECEIVED = {_GAUGE: 246, "force-dkd-r-3-9": 231, _TRANSDUCER: 187, "calibration-curve": 158, "proof-strength": 43}


def _own_machine(office: Office) -> Story:
    """The laboratory's force machine is calibrated here, and is then the standard for a transducer."""
    technician, example = office.technician, entries.demo_example(_MACHINE)
    yield 209
    laboratory = Laboratory.current()
    own = Customer(name=laboratory.name, address=laboratory.address, country=laboratory.country)
    machine = entries.register_instrument(technician, example, register(technician, own), interval_months=24)
    described = {"name": machine.name, "serial_number": machine.serial_number, "unit": machine.unit}
    register(technician, Standard(instrument=machine, **described, range_min="10", range_max="100"))
    transfer = entries.register_standards(technician, example, present_day() - timedelta(100))
    session = office.submit(office.measure(example, machine, transfer))
    yield 207
    office.approve(session)
    yield 0
    office.measure(entries.unfinished(example), machine, transfer)


def _method(office: Office, slug: str) -> Story:
    """An order that was delivered, and a draft for a visitor to finish."""
    technician, example, days_ago = office.technician, entries.demo_example(slug), _RECEIVED.get(slug, 30)
    customer = office.test_house if slug.startswith("force") else office.workshop
    customer = office.pharmaceuticals if slug == _GAUGE else customer
    yield days_ago
    if slug == _TRANSDUCER:
        standards, document = [Standard.objects.get(instrument__procedure=_MACHINE)], deepcopy(example.document)
        del document["parameters"]["W_reference"]
        example = replace(example, document=document)
    else:
        standards = entries.register_standards(technician, example, present_day() - timedelta(45))
    instrument = entries.register_instrument(technician, example, customer, interval_months=12)
    order = office.receive(customer, [instrument])
    yield days_ago - 3
    yield from office.finish(order, [office.measure(example, instrument, standards)], days_ago - 4)
    yield 0
    second = entries.register_instrument(technician, example, customer, serial_number=f"{instrument.serial_number}-B")
    office.measure(entries.unfinished(example), second, standards)


def _by_instruction(office: Office, sample: instructions.Sample, customer: Customer, *received: int) -> Story:
    """An order on each of these days. One of the last week waits to be delivered, and yesterday's to be measured."""
    yield received[0] + 10
    certified_on = present_day() - timedelta(20)
    instruction = instructions.write_instruction(office.technician, office.quality_manager, sample, certified_on)
    for number, days_ago in enumerate(received, 4471):
        yield days_ago
        serial_number = f"{sample.item['model']}-{number}"
        layout = layout_of(customer)
        sheet = instructions.open_sample(
            office.technician, instruction, customer, serial_number, certificate_format=layout
        )
        order = office.receive(customer, [sheet.instrument])
        if days_ago == 1:
            continue
        yield days_ago - 2
        instructions.take_readings(office.technician, sheet, sample)
        if days_ago > 5:
            yield from office.finish(order, sheets_on(order), days_ago - 3)
        else:
            submitted = office.submit(sheet)
            yield days_ago - 3
            office.approve(submitted)


def _request(office: Office) -> Story:
    yield 1
    gauge = Instrument.objects.filter(customer=office.pharmaceuticals, procedure=_GAUGE)
    notes = "Could you collect it on a Friday? We need it back within a week."
    request_recalibration(Contact.objects.get(email=PORTAL_CONTACT), list(gauge), notes=notes)


def stories(office: Office) -> Iterator[Story]:
    yield balances.drifting_balance(office)
    yield balances.like_balances(office)
    yield _own_machine(office)
    for slug in all_procedures():
        if slug not in (balances.PRECISION, balances.ANALYTICAL, _MACHINE):
            yield _method(office, slug)
    yield _by_instruction(office, instructions.CALLIPER, office.workshop, 97, 22, 1)
    yield _by_instruction(office, instructions.MULTIMETER, office.test_house, 74, 5, 1)
    yield _request(office)
