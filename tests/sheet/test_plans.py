"""What a sheet takes from the one before it, and what it says of its plan."""

import json
from datetime import timedelta

import pytest
from django.urls import reverse
from lxml import html

from calibration_lab.demo.entries import demo_example, measured_session
from certificates.issued.drift import instrument_drift
from certificates.issuing.content import draft_of
from certificates.issuing.services import approve
from certificates.models import ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.editing.services import CellEdit, edit_cells
from instruments.instructions.contents import contents_of
from instruments.opening.services import open_like
from instruments.planning.services import adjust_now, calibrate_again, open_session
from instruments.readings.rows import own_document
from instruments.sessions.services import submit
from instruments.sheet.bench import BenchSheet
from laboratory.models import Laboratory
from tests.support.people import PASSWORD


def change(technician, session, table, row, **cells):
    revision = session.readings.filter(table=table, row=row).latest("revision").revision
    edits = [CellEdit(table=table, row=row, column=name, value=cells[name], based_on=revision) for name in cells]
    edit_cells(technician, session, edits, "Test")
    session.refresh_from_db()


@pytest.mark.parametrize("procedure", ["force-iso-376", "force-dkd-r-3-9"])
def test_no_falling_reading_is_asked_for_at_the_top_force(equipment, technician, procedure):
    steps = [{"force": force} for force in ("10", "30", "20")]
    blank = open_session(technician, equipment(procedure)[0], procedure, lay_out=False, tables={"steps": steps})
    again = calibrate_again(technician, blank)
    for session in (blank, again):
        assert sorted(one.position for one in BenchSheet(session).unread if one.column == "x4") == [1, 3]
    assert own_document(again)["tables"]["steps"][1] == {"force": "30", "x4": "n/m", "x6": "n/m"}


@pytest.mark.parametrize(
    ("procedure", "names"),
    [
        ("force-iso-376", ["temperature_range"]),
        ("force-dkd-r-3-9", ["temperature_change"]),
        ("balance-sit", ["temperature_change", "warm_up_time", "acclimatisation_time", "acclimatisation_difference"]),
        ("balance-cg-18", ["acclimatisation_time", "disturbances"]),
        ("proof-strength", ["slope"]),
    ],
)
def test_nothing_measured_on_the_day_is_carried_over(measured, technician, procedure, names):
    last = measured(procedure)
    change(technician, last, "parameters", 1, **dict.fromkeys(names, "1.5"))
    opened = [calibrate_again(technician, last), open_like(technician, last.instrument, last)]
    for plan in (*map(own_document, opened), contents_of(last)):
        assert not plan["parameters"].keys() & names


def test_the_sheet_after_adjustment_keeps_what_holds_for_the_day(measured, technician):
    session = measured("balance-sit")
    change(technician, session, "parameters", 1, temperature_change="1", acclimatisation_time="12", adjustment="")
    as_left = adjust_now(technician, session, {"adjustment": "internal"})
    kept = own_document(as_left)["parameters"]
    assert (kept["acclimatisation_time"], "temperature_change" in kept) == ("12", False)
    assert "adjustment" not in own_document(calibrate_again(technician, as_left))["parameters"]


def test_u_on_the_sheet_is_that_of_the_certificate(measured, technician, quality_manager, client_of):
    Laboratory.objects.update(is_accredited=True, accreditation_body="Body", accreditation_number="1")
    scope = ScopeEntry(procedure="balance-cg-18", unit="g", lowest="0", highest="300", absolute="0.025")
    save_scope_record(quality_manager, scope)
    session = measured("balance-cg-18")
    texts = client_of(technician).get(reverse("session-findings", args=[session.pk])).json()["texts"]
    assert (texts["figure-indications-5-U"][0], str(draft_of(session).tables[0].points[-1].U)) == ("25", "0.025")


def test_what_is_amiss_is_said_at_its_cell(measured, technician, client_of):
    session = measured("balance-cg-18")
    change(technician, session, "indications", 2, load="33.3", weights="", reading="")
    change(technician, session, "parameters", 1, temperature_coefficient="0.005")
    page = html.fromstring(client_of(technician).get(session.get_absolute_url()).content)
    assert "cannot make this load" in page.get_element_by_id("indications-2-weights").get("data-slip")
    assert page.get_element_by_id("parameters-1-temperature_coefficient").get("data-slip")
    assert page.xpath("//*[@id='parameters-1-adjusted']/option[not(@hidden)]/text()") == ["yes", "no"]


def test_rising_and_falling_errors_have_their_mean_and_lines_name_both_rows(measured, technician, client_of):
    page = html.fromstring(client_of(technician).get(measured("balance-sit").get_absolute_url()).content)
    mean = json.loads(page.get_element_by_id("figure-linearity-20-mean").get("data-formula"))
    assert [one["reading"] for one in mean["differences"]] == ["linearity-20-reading", "linearity-22-reading"]
    assert page.xpath("//*[@id='table-linearity']//tbody//th/a/text()")[:3] == ["1", "2–3", "4–5"]


def test_an_adjustment_with_no_readings_as_found_is_marked(equipment, technician, quality_manager, laboratory):
    example, (balance, weights) = demo_example("balance-cg-18"), equipment("balance-cg-18")
    for days, adjusted in ((60, "false"), (0, "true")):
        session = measured_session(
            technician, example, balance, weights, measured_on=laboratory.today() - timedelta(days)
        )
        change(technician, session, "parameters", 1, adjusted=adjusted)
        approve(quality_manager, submit(technician, session), PASSWORD)
    assert len(html.fromstring(instrument_drift(balance).plot()).xpath("//text[.='adjusted']")) == 1
