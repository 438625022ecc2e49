"""Opening a calibration like another, by a work instruction, or as usual."""

from datetime import timedelta

import pytest

from calibration_lab.demo.entries import add_certificate, demo_example, register_instrument
from instruments.instructions.services import approve_instruction, revise_instruction, save_instruction
from instruments.models import Customer, WorkInstruction
from instruments.opening.services import open_as_usual, open_by_instruction, open_like
from instruments.readings.rows import has_readings, own_document
from instruments.register.services import register
from laboratory.errors import WrongState
from tests.support.instructions import TOLERANCE, instruction_from, twin_of
from uncertainty.errors import InputError
from uncertainty.procedures import all_procedures


@pytest.mark.parametrize("slug", all_procedures())
def test_only_the_readings_remain_to_be_typed(slug, technician, quality_manager, measured):
    first = measured(slug, remarks="Levelled first", deviations="No warm-up", specification=TOLERANCE)
    instruction, method, original = instruction_from(quality_manager, first), first.method, own_document(first)
    like = open_like(technician, twin_of(technician, first), first)
    by_instruction = open_by_instruction(technician, twin_of(technician, first), instruction)
    for session in (like, by_instruction):
        document = own_document(session)
        texts = ("", "") if session is like else ("Levelled first", "No warm-up")
        assert (session.remarks, session.deviations, session.specification) == (*texts, TOLERANCE)
        assert set(session.standards.all()) == set(first.standards.all())
        for table in (table for table in method.tables if not (table.recorded or table.from_standards)):
            rows = document["tables"].get(table.name, [])
            assert len(rows) == (0 if table.name == "measurements" else len(original["tables"].get(table.name, [])))
            assert not any(has_readings(table, row) for row in rows)
        expected = {field.name for field in method.parameters if session is like or not field.circumstance}
        expected -= {field.name for field in method.parameters if field.holds_for or field.of_adjustment}
        assert document["parameters"].keys() >= original["parameters"].keys() & expected
    assert (like.instruction, by_instruction.instruction) == (None, instruction)


def test_the_standards_come_with_the_certificates_of_the_day(technician, quality_manager, measured, laboratory):
    first = measured("budget", measured_on=laboratory.today() - timedelta(50))
    instruction, old = instruction_from(quality_manager, first), first.standards.get()
    values = [old.values[0] | {"U": "0.00077"}, *old.values[1:]]
    add_certificate(technician, old.standard, values, laboratory.today() - timedelta(1))
    twin = twin_of(technician, first)
    for session in (open_like(technician, twin, first), open_by_instruction(technician, twin, instruction)):
        assert session.standards.get() != old
        assert own_document(session)["tables"]["standard"][0]["U"] == "0.00077"


def test_another_instrument_brings_its_own_figures_in_the_units_of_the_plan(technician, measured):
    first = measured()
    other = twin_of(technician, first, unit="kg", capacity="3", resolution="0.0001")
    parameters = own_document(open_like(technician, other, first))["parameters"]
    assert (parameters["unit"], float(parameters["capacity"]), float(parameters["resolution"])) == ("g", 3000, 0.1)
    gauge = measured("budget")
    with pytest.raises(InputError, match="does not suit this instrument"):
        open_like(technician, twin_of(technician, gauge, unit="V"), gauge)


def test_the_site_of_one_customer_is_not_given_to_another(technician, measured):
    first = measured(place="Hall 2")
    stranger = register(technician, Customer(name="Another"))
    same, other = (
        open_like(technician, twin_of(technician, first, customer=owner), first)
        for owner in (first.instrument.customer, stranger)
    )
    assert (same.place, "place_of_use" in own_document(same)["parameters"]) == ("Hall 2", True)
    assert (other.place, "place_of_use" in own_document(other)["parameters"]) == ("", False)


def test_as_usual_is_the_last_calibration_or_else_the_instruction_for_the_model(technician, quality_manager, issued):
    last = issued(place="Hall 2", remarks="The pan was dirty").session
    twin = twin_of(technician, last, model=last.instrument.model.lower().replace(" ", ""))
    with pytest.raises(WrongState, match="no work instruction names its model"):
        open_as_usual(technician, twin)
    first = instruction_from(quality_manager, last, remarks="Levelled first")
    assert open_as_usual(technician, twin, order_number="PO-1").instruction == first
    second = approve_instruction(quality_manager, revise_instruction(technician, first))
    again = open_as_usual(technician, last.instrument)
    assert (again.place, again.remarks, again.instruction) == ("Hall 2", "Levelled first", second)
    with pytest.raises(WrongState, match="superseded"):
        open_by_instruction(technician, twin, first)
    instruction_from(quality_manager, last, code="PT-02")
    with pytest.raises(WrongState, match=r"PT-01 rev\. 2, PT-02 rev\. 1"):
        open_as_usual(technician, twin)


def test_an_instruction_without_rows_lays_out_each_sheet_for_its_instrument(technician, quality_manager, equipment):
    balance, standards = equipment()
    fields = {"procedure": "balance-sit", "plan_options": {"repetitions": "7"}, "standards": [standards[0].pk]}
    draft = save_instruction(technician, WorkInstruction(code="PT-01", title="Balances", **fields))
    with pytest.raises(WrongState, match="is a draft"):
        open_by_instruction(technician, balance, draft)
    instruction = approve_instruction(quality_manager, draft)
    small = register_instrument(technician, demo_example("balance-sit"), balance.customer, capacity="1000")
    tables = own_document(open_by_instruction(technician, small, instruction))["tables"]
    assert max(float(row["load"]) for row in tables["linearity"]) == 1000
    assert [row["load"] for row in tables["repeatability"]].count("500") == 7
