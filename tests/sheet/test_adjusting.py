from copy import deepcopy
from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.urls import reverse
from lxml import html

from calibration_lab.demo.entries import demo_example, measured_session
from calibration_lab.operations.verification import verify
from certificates.amendment.services import amend
from certificates.documents.pdf import render_pdf
from certificates.issued.drift import instrument_drift
from certificates.issuing import services as issuing
from certificates.issuing.summary import summary
from instruments.editing.services import CellEdit, edit_cells
from instruments.planning.services import adjust_now
from instruments.pushing.services import record_readings
from instruments.readings.rows import current_document, own_document
from instruments.register.drift import DatedResults, Drift
from instruments.sessions.services import recall, submit
from laboratory.errors import WrongState
from tests.support.bench import planned_example
from tests.support.pages import pdf_text, text
from tests.support.people import PASSWORD
from uncertainty.procedures.base.statement import Quantity

EXAMPLE = demo_example("balance-cg-18")
AS_FOUND = ["0.0000", "50.0012", "100.0022", "150.0034", "220.0052"]


def readings(*texts):
    return [{"reading": one} for one in texts]


@pytest.fixture
def balance(equipment):
    return equipment("balance-cg-18")


@pytest.fixture
def as_found(technician, balance):
    def measured(texts=AS_FOUND):
        session, *_rest = planned_example(
            technician, "balance-cg-18", *balance, specification={"limits": "±2 mg"}, order_number="PO-1"
        )
        record_readings(technician, session, "ambient", [{"temperature": "21.0", "humidity": "45"}])
        record_readings(technician, session, "indications", readings(*texts))
        return session

    return measured


def finish(technician, as_left):
    tables = deepcopy(EXAMPLE.document["tables"]) | {"ambient": EXAMPLE.demo["ambient"]}
    tables["indications"][-1]["reading"] = "220.0002"
    for name in ("ambient", "repeatability", "eccentricity", "indications"):
        record_readings(technician, as_left, name, tables[name])
    return submit(technician, as_left)


@pytest.mark.parametrize("stored_as_found", [True, False])
def test_drift_is_as_found_against_the_previous_as_left(
    as_found, balance, technician, quality_manager, client_of, laboratory, monkeypatch, stored_as_found
):
    if not stored_as_found:  # as release 0.1.0 stored it
        monkeypatch.setattr(
            issuing, "summary", lambda content: {name: summary(content)[name] for name in ("at", "value", "points")}
        )
    earlier = measured_session(technician, EXAMPLE, *balance, measured_on=laboratory.today() - timedelta(60))
    passed = issuing.approve(quality_manager, submit(technician, earlier), PASSWORD)
    as_left, client = adjust_now(technician, as_found()), client_of(technician)
    sheet = html.fromstring(client.get(as_left.get_absolute_url()).content)
    assert sheet.xpath("//td[@class='figure last']/text()") == ["0.00", "+0.40", "+0.70", "+1.00", "+1.30"]
    failed = issuing.approve(quality_manager, finish(technician, as_left), PASSWORD)

    drift = instrument_drift(balance[0])
    assert (drift.comparisons()[-1].drift, drift.series(D(220)).y) == (D("0.0038"), [0, 0.0038])  # 5.1 mg − 1.3 mg
    page = client.get(balance[0].get_absolute_url())
    assert html.fromstring(page.content).xpath("//svg//text[.='adjusted']")
    assert f"{failed}, then adjusted" in text(page)
    listed = text(client.get(reverse("certificates"), {"out_of_tolerance": "on"}))
    assert (str(failed) in listed, str(passed) in listed) == (True, False)


def test_an_adjustment_is_no_drift_in_later_years():
    def calibration(year, left, found=None):
        return DatedResults(date(year, 1, 1), [(None, D(left), D(1))], found and [(None, D(found), D(1))])

    years = [calibration(2020, 1, found=9), calibration(2021, 3), calibration(2022, 0, found=6), calibration(2023, 2)]
    assert Drift(years, None, Quantity("E")).series(None).y == [0, 2, 5, 7]


def test_the_readings_stay_where_they_were_taken_and_unread_loads_are_left_out(
    as_found, technician, quality_manager, client_of
):
    session = as_found(AS_FOUND[:3])
    taken = list(session.readings.values_list("pk", flat=True))
    assert "left out of the results as found: 2" in text(
        client_of(technician).get(reverse("session-adjust", args=[session.pk]))
    )
    as_left = adjust_now(technician, session)
    session.refresh_from_db()
    assert (session.as_found_for, as_left.order_number, as_left.specification) == (
        as_left,
        "PO-1",
        session.specification,
    )
    assert set(taken) < set(session.readings.values_list("pk", flat=True))
    assert [row.get("reading") for row in current_document(as_left)["tables"]["indications"]] == [None] * 5
    certificate = issuing.approve(quality_manager, finish(technician, as_left), PASSWORD)
    assert [str(point.value) for point in certificate.content.as_found_tables[0].points] == [
        "0.00000",
        "0.00120",
        "0.00230",
    ]
    assert "as they were made after it: Repeatability, Eccentricity" in pdf_text(render_pdf(certificate.content))

    amendment = amend(quality_manager, certificate, "Wrong order")
    assert "reading" not in own_document(amendment.before_adjustment)["tables"]["repeatability"][0]
    assert current_document(amendment.before_adjustment) == current_document(session)


def test_a_test_that_was_completed_as_found_is_its_own(as_found, technician):
    session = as_found()
    record_readings(technician, session, "repeatability", readings(*["100.0022"] * 5))
    record_readings(technician, session, "eccentricity", readings("100.0022"))
    edit_cells(technician, session, [CellEdit(table="parameters", row=1, column="adjusted", value="true", based_on=1)])
    finish(technician, adjust_now(technician, session))
    session.refresh_from_db()
    document = session.evaluation.document
    assert [document["tables"][name][0]["reading"] for name in ("repeatability", "eccentricity")] == [
        "100.0022",
        "100.0006",
    ]
    assert "adjusted" not in document["parameters"]


def test_adjusting_needs_readings_and_happens_once(as_found, laid_out, technician):
    with pytest.raises(WrongState, match="no readings to keep"):
        adjust_now(technician, laid_out())
    session = as_found()
    for sheet in (adjust_now(technician, session), session):
        with pytest.raises(WrongState, match="already has a sheet"):
            adjust_now(technician, sheet)


@pytest.mark.parametrize("procedure", ["balance-sit", "force-iso-376", "calibration-curve", "budget"])
def test_other_methods_are_adjusted_too(measured, technician, client_of, procedure):
    session, client = measured(procedure), client_of(technician)
    before = current_document(session)
    as_left = client.post(reverse("session-adjust", args=[session.pk]), follow=True)
    assert "after adjustment" in text(as_left)
    assert set(html.fromstring(as_left.content).xpath("//*[@data-turn]/@value")) <= {"", "n/m"}
    session.refresh_from_db()
    assert current_document(session) == before
    assert client.get(session.get_absolute_url()).status_code == 200


def test_the_record_is_whole_after_adjusting_what_was_taken_back(measured, technician, quality_manager):
    session = recall(technician, submit(technician, measured("balance-cg-18")))
    issuing.approve(quality_manager, finish(technician, adjust_now(technician, session)), PASSWORD)
    assert list(verify()) == []
