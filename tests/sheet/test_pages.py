import json

import pytest
from django.urls import reverse
from lxml import html

from instruments.models import CalibrationSession
from instruments.pushing.services import record_readings
from instruments.readings.rows import current_document, current_rows
from laboratory.workers.services import run_due_jobs
from tests.support.contents import DEMOS
from tests.support.pages import form_values, text
from uncertainty.procedures import all_procedures
from uncertainty.workbench.services import save_template


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)


def save(client, session, *texts, table="linearity", first=2, paste="", **more):
    cell = {"table": table, "column": "reading", "based_on": 1, "reason": "", "paste": 0} | more
    cells = [cell | {"row": row, "text": typed} for row, typed in enumerate(texts, first)]
    sent = json.dumps({"cells": cells, "pastes": [paste]})
    return client.post(reverse("session-cells", args=[session.pk]), sent, "application/json").json()["cells"]


@pytest.mark.parametrize("procedure", all_procedures())
def test_every_method_is_opened_and_shown_from_its_declaration(client, equipment, measured, procedure):
    instrument, standards = equipment(procedure)
    url = f"{reverse('session-new')}?instrument={instrument.pk}"
    sent = form_values(client.get(url)) | {"standards": [one.pk for one in standards]}
    opened = client.post(url, sent | {"parameter-gravity": "9.81"})
    assert opened.status_code == 302, text(opened)
    assert html.fromstring(client.get(opened.url).content).xpath("//input[@data-turn]")
    session = measured(procedure)
    client.post(reverse("session-outcome", args=[session.pk]))
    run_due_jobs()
    assert "Uncertainty budgets" in text(client.get(reverse("session-results", args=[session.pk])))
    for page in ("session", "session-worksheet", "session-details", "session-plan", "session-review"):
        assert client.get(reverse(page, args=[session.pk])).status_code == 200
    assert not html.fromstring(client.get(session.get_absolute_url()).content).xpath("//*[@data-slip]/@id")


def test_a_session_from_a_budget_template(client, technician, equipment):
    template = save_template(technician, "Gauges", DEMOS["budget"])
    instrument, standards = equipment("budget")
    url = f"{reverse('session-new')}?template={template.pk}&instrument={instrument.pk}"
    client.post(url, form_values(client.get(url)) | {"standards": standards[0].pk})
    tables = current_document(CalibrationSession.objects.get())["tables"]
    assert tables["outputs"][0]["expression"] == DEMOS["budget"]["tables"]["outputs"][0]["expression"]
    assert (len(tables["points"]), len(tables["standard"]), "value" in tables["points"][0]) == (15, 5, False)


def test_each_cell_gets_its_own_answer(client, laid_out):
    session = laid_out()
    answers = save(client, session, "400,00", "S S  0.01 g", "S D  800.00 g", "N   0.3749 kg", "NaN")
    assert [answer.get("saved") for answer in answers] == ["400.00", "0.01", None, "374.9", None]
    assert ("unstable" in answers[2]["error"], "not a number" in answers[4]["error"]) == (True, True)
    assert save(client, session, "400.01", based_on=2) == [{"error": "Say why this reading is corrected."}]
    assert save(client, session, "400.01", based_on=2, reason="Slip") == [{"saved": "400.01", "revision": 3}]
    history = text(client.get(reverse("session-row", args=[session.pk, "linearity", 2])))
    assert "400.00 → 400.01 Technician" in history


def test_a_pasted_thousands_separator_is_never_guessed(client, laid_out):
    session = laid_out()
    assert "ambiguous" in save(client, session, "1,200", paste="pasted\t1,200")[0]["error"]
    comma, point = save(client, session, "1,200", "1.600", paste="pasted\t1,200\t0,01")
    assert (comma["saved"], "ambiguous" in point["error"]) == ("1.200", True)


@pytest.mark.parametrize(
    "body", ["[", "[]", '{"cells": [1], "pastes": []}', '{"cells": [{"paste": 0}], "pastes": [""]}']
)
def test_a_senseless_request_is_refused(client, laid_out, body):
    assert client.post(reverse("session-cells", args=[laid_out().pk]), body, "application/json").status_code == 400


@pytest.mark.parametrize(
    ("typed", "flag"),
    [("40.00", "decimal sign misplaced"), ("400.004", "more digits"), ("450.00", "far from"), ("400.01", "")],
)
def test_a_slip_is_flagged_at_its_cell(client, laid_out, typed, flag):
    session = laid_out()
    save(client, session, typed)
    state = client.get(reverse("session-state", args=[session.pk]), {"since": 1}).json()
    flags, page = state["slips"], html.fromstring(client.get(session.get_absolute_url()).content)
    assert flags == {cell.get("id"): cell.get("data-slip") for cell in page.xpath("//*[@data-slip]")}
    assert state["cells"]["linearity-2-reading"] == {"saved": typed, "revision": 2, "title": ""}
    assert list(flags) == ["linearity-2-reading"] * bool(flag)
    assert flag in "".join(flags.values())


def test_problems_lead_to_their_cells_and_old_results_are_not_shown(client, measured):
    session = measured()
    outcome = reverse("session-outcome", args=[session.pk])
    assert client.post(outcome).json()["busy"]
    assert "cancelled" in client.post(outcome, {"cancel": "1"}).json()["html"]
    client.post(outcome)
    run_due_jobs()
    assert "0.014" in client.get(outcome).json()["html"]
    save(client, session, "200+7", column="weights", reason="Other pieces")
    assert "not been evaluated" in client.get(outcome).json()["html"]
    client.post(outcome)
    run_due_jobs()
    (link,) = html.fromstring(client.get(outcome).json()["html"]).xpath("//a")
    assert (link.text.startswith("Linearity, row 2"), link.get("href").split("#")[1]) == (True, "linearity-2-weights")
    assert "Nothing was submitted" in text(client.post(reverse("session-submit", args=[session.pk]), follow=True))


def test_rows_are_inserted_and_removed_with_a_reason(client, measured):
    session = measured()
    url = reverse("session-row", args=[session.pk, "eccentricity", 2])
    sent = form_values(client.get(url))
    assert "Say why" in text(client.post(url, sent))
    client.post(url, sent | {"insert": ""})
    client.post(url, sent | {"reason": "Bumped"})
    assert [row.row for row in current_rows(session, "eccentricity")] == [1, 7, 3, 4, 5, 6]
    assert "2000.02 → – Technician" in text(client.get(reverse("session-review", args=[session.pk])))


def test_calibrate_again_and_the_worksheet_have_the_plan_without_the_readings(client, issued):
    last = issued().session
    again = client.post(reverse("session-again", args=[last.pk]), follow=True)
    assert html.fromstring(again.content).xpath(
        "//*[@id='linearity-2-weights' or @id='linearity-2-reading']/@value"
    ) == [
        "200+200*",
        "",
    ]
    worksheet = text(client.get(reverse("session-worksheet", args=[last.pk])))
    assert ("200+200*" in worksheet, "2000.02" in worksheet) == (True, False)


def test_long_tables_are_paged_and_samples_only_counted(client, technician, laid_out):
    session = laid_out("force-dkd-r-3-9")
    record_readings(technician, session, "ramps", [{"series": "x1", "force": "1", "signal": "1"}] * 900)
    record_readings(technician, session, "ambient", [{"temperature": "20", "humidity": "50"}] * 450)
    page = client.get(session.get_absolute_url(), {"from.ambient": "401"})
    assert "first of 900 samples" in text(page)
    assert len(html.fromstring(page.content).xpath("//input[@data-column='humidity']")) == 50


def test_a_users_text_stays_text_in_a_cell(client, laid_out):
    session, typed = laid_out(), '"><script>alert(1)</script>'
    save(client, session, typed, column="weights")
    page = html.fromstring(client.get(session.get_absolute_url()).content)
    assert (page.get_element_by_id("linearity-2-weights").value, page.xpath("//main//script")) == (typed, [])
