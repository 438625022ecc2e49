import json
import math
from html import unescape

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse
from lxml import html

from instruments.planning.services import open_session
from instruments.pushing.services import record_readings
from instruments.readings.rows import current_document
from laboratory.models import AuditEntry
from laboratory.workers.services import run_due_jobs
from uncertainty.models import Evaluation, ProcedureTemplate
from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples
from uncertainty.workbench.services import save_template

WORKBENCH = "/workbench/"
GAUGE = all_examples()["budget-length-gauge"]
OHM = {
    "outputs.name": ["R"],
    "outputs.expression": ["V/I"],
    "inputs.name": ["V", "", "I"],
    "inputs.value": ["10", "", "2"],
    "inputs.u": ["0.3", "", "0.08"],
}


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)


def text(response):
    return unescape(response.content.decode())


def as_sent(response):
    """What a browser would post from the page."""
    sent = {}
    for name, value in html.fromstring(response.content.decode()).get_element_by_id("budget").form_values():
        sent.setdefault(name, []).append(value)
    return sent


def evaluated(client, sent):
    response = client.post(WORKBENCH, sent)
    assert response.status_code == 302, html.fromstring(response.content).find_class("errorlist")[0].text_content()
    run_due_jobs()
    return Evaluation.objects.latest("pk")


def test_a_budget_is_evaluated_by_a_worker(client):
    page = client.post(WORKBENCH, OHM | {"parameters.coverage_probability": "95"}, follow=True)
    evaluation = Evaluation.objects.get()
    results = reverse("workbench-results", args=[evaluation.pk])
    assert "<progress" in text(page)
    assert client.get(results).json()["html"] is None
    run_due_jobs()
    shown = client.get(results).json()["html"]
    assert ">5.00<" in shown
    assert ">0.49<" in shown  # 1.96 × hypot(0.15, 0.2)
    file = client.get(reverse("workbench-file", args=[evaluation.pk]))
    assert evaluate(json.loads(file.content)).results["outputs"][0]["u"] == pytest.approx(0.25)


def test_an_evaluation_can_be_cancelled(client):
    client.post(WORKBENCH, OHM)
    page = client.post(reverse("workbench-cancel", args=[Evaluation.objects.get().pk]), follow=True)
    run_due_jobs()
    assert "was cancelled" in text(page)
    assert as_sent(page)["outputs.expression"][0] == "V/I"
    assert Evaluation.objects.get().results is None


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("name", ["budget-gum-h1", "budget-gum-h2", "budget-jcgm101-loss", "budget-length-gauge"])
def test_an_example_comes_through_the_page_unchanged(client, name, language):
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    evaluation = evaluated(client, as_sent(client.get(WORKBENCH, {"example": name})))
    assert evaluation.results == evaluate(all_examples()[name].document).results


@pytest.mark.parametrize(
    ("typed", "marked", "said"),
    [
        ({"inputs.u": ["0.3", "", "-1"]}, "inputs.u", "-1 must be at least 0"),
        ({"inputs.value": ["1,234", "", "2"]}, "inputs.value", "“1,234” is ambiguous"),
        ({"outputs.expression": ["V/<b>"]}, "outputs.expression", "“<” is not allowed"),
        ({"inputs.unit": ["V", "", "smoots"]}, "inputs.unit", "“smoots” is not a known unit"),
        ({"parameters.coverage_probability": ["0.95"]}, "parameters.coverage_probability", "at least 50"),
        ({"parameters.trials": ["5000"], "parameters.adaptive": ["true"]}, "parameters.trials", "at least 100000"),
        ({"observations.name": ["a", "b"], "observations.value": ["1 2 3", "4"]}, "observations.value", "of b needs"),
        ({"points": ["V; I\n1; 2\n\n3; x"]}, "points", "Line 4: “x” is not a number"),
        ({"points": ["V; I\n1; 2; 3"]}, "points", "Line 2: This line has more values"),
        ({"points": ["1; 2\n3; 4"]}, "points", "Line 1: “1” is not a column head"),
        ({"points": ["V; u(I)\n3; 4"]}, "points", "u(I) needs one value of I"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_a_refusal_is_shown_at_its_cell_and_nothing_is_lost(client, typed, marked, said):
    response = client.post(WORKBENCH, OHM | typed)
    page = html.fromstring(response.content.decode())
    [cell] = page.xpath("//*[@aria-invalid]")
    assert cell.name == marked
    assert said in page.find_class("errorlist")[0].text_content()
    assert cell.value.strip() in typed[marked]
    assert not Evaluation.objects.exists()


def test_points_pasted_from_a_spreadsheet(client):
    pasted = "Point\tV [mV]\tV [mV]\tI [A]\tu(I)\r\na; b\t9\t11\t2\t\r\nhigh\t20\t20\t4\t0,4\r\n"
    sent = {"outputs.name": "R", "outputs.expression": "V/I", "outputs.unit": "mΩ", "points": pasted}
    evaluation = evaluated(client, sent)
    found = [(point["point"], point["outputs"][0]["u"]) for point in evaluation.results["points"]]
    assert found == [("a; b", pytest.approx(0.5)), ("high", pytest.approx(0.5))]
    again = evaluated(client, as_sent(client.get(reverse("workbench-evaluation", args=[evaluation.pk]))))
    assert again.document == evaluation.document


def test_the_model_names_its_inputs(client):
    def read(expression):
        sent = {"outputs.name": ["y", "z"], "outputs.expression": [expression, "2*y + c"]}
        return client.post(reverse("workbench-model"), sent).json()

    assert read("a/b")["inputs"] == ["a", "b", "c"]
    assert "<mfrac>" in read("a/b")["equations"][0]
    assert "ends too soon" in read("a/")["problem"]


def test_each_save_is_a_version_and_a_stale_one_is_refused(client, technician):
    sent = as_sent(client.post(WORKBENCH, OHM | {"name": "Shunt", "save": ""}, follow=True)) | {"save": ""}
    client.post(WORKBENCH, sent)
    assert ProcedureTemplate.objects.count() == 1
    client.post(WORKBENCH, sent | {"outputs.expression": "2*V/I", "reason": "Divider"})
    stale = client.post(WORKBENCH, sent | {"outputs.expression": "3*V/I"})
    assert "already at version 2" in text(stale)
    client.post(WORKBENCH, as_sent(stale) | {"save": ""})
    third, second, first = ProcedureTemplate.objects.all()
    assert [each.document["tables"]["outputs"][0]["expression"] for each in (first, second, third)] == [
        "V/I",
        "2*V/I",
        "3*V/I",
    ]
    assert (AuditEntry.about(second).get().actor_name, AuditEntry.about(second).get().reason) == (
        technician.username,
        "Divider",
    )
    assert list(client.get(reverse("budget-templates")).context["page"]) == [third]
    assert "newer version" in text(client.get(first.get_absolute_url()))
    with pytest.raises(IntegrityError), transaction.atomic():
        ProcedureTemplate.objects.update(name="Other")


@pytest.mark.parametrize("sent", [{"name": ""}, {"name": "Shunt", "outputs.expression": "V/W"}])
def test_a_template_needs_a_name_and_a_model_that_evaluates(client, sent):
    assert "errorlist" in text(client.post(WORKBENCH, OHM | sent | {"save": ""}))
    assert not ProcedureTemplate.objects.exists()


def test_a_session_from_a_template_has_its_own_readings_and_standards(technician, equipment):
    sample = json.loads(json.dumps(GAUGE.document))
    sample["parameters"]["resolution"] = "0.1"
    sample["tables"]["standard"][0]["value"] = "10.5"
    plan = save_template(technician, "Length gauges", sample).document
    instrument, standards = equipment("budget")
    given = {"parameters": plan["parameters"], "tables": plan["tables"], "lay_out": False}
    session = open_session(technician, instrument, "budget", standards=standards, **given)
    assert not any("value" in row for row in current_document(session)["tables"]["points"])
    record_readings(technician, session, "points", [{"value": row["value"]} for row in sample["tables"]["points"]])
    session.refresh_from_db()
    output = evaluate(current_document(session)).results["points"][0]["outputs"][0]
    assert [output["value"], output["U"]] == pytest.approx([figure.expected for figure in GAUGE.figures[:2]])


def test_only_those_who_may_evaluate_can_act(client, client_of, administrator):
    client.post(WORKBENCH, OHM)
    reader, pk = client_of(administrator), Evaluation.objects.get().pk
    assert reader.get(reverse("workbench-evaluation", args=[pk])).status_code == 200
    assert reader.post(WORKBENCH, OHM).status_code == 403
    assert reader.post(WORKBENCH, OHM | {"name": "Shunt", "save": ""}).status_code == 403
    assert reader.post(reverse("workbench-cancel", args=[pk])).status_code == 403
    reader.logout()
    assert reader.get(WORKBENCH).status_code == 302


def test_a_budget_is_typed_evaluated_and_saved_in_a_browser(open_page, technician):
    page = open_page(technician, WORKBENCH)
    page.locator("[name='outputs.name']").first.fill("R")
    page.locator("[name='outputs.expression']").first.fill("V/slip")
    page.locator("#equations mfrac").wait_for()
    page.locator("[name='outputs.expression']").first.fill("V/I")
    page.locator("#equations mi", has_text="slip").wait_for(state="detached")
    rows = page.locator("[data-table=inputs] tbody")
    rows.first.get_by_label("Add a component").click()
    assert [row.get_by_label("Name").input_value() for row in rows.all()] == ["V", "V", "I", ""]
    cells = [{"value": "10", "u": "0.3"}, {"half_width": "4", "relative": "%"}, {"value": "2", "u": "0.01"}]
    for row, typed in zip(rows.all(), cells, strict=False):
        for name, value in typed.items():
            control = row.locator(f"[name='inputs.{name}']")
            control.select_option(value) if name == "relative" else control.fill(value)
    page.get_by_label("Trials", exact=True).fill("100000")
    page.keyboard.press("Enter")
    page.get_by_role("img", name="Distribution of R").wait_for()
    assert page.locator("table.budget").is_visible()
    u = Evaluation.objects.get().results["outputs"][0]["u"]
    assert u == pytest.approx(math.hypot(0.15, 0.2 / math.sqrt(3), 0.025))

    page.locator("[name='inputs.u']").first.fill("0.2")
    assert page.get_by_text("has changed since these results").is_visible()
    page.get_by_text("Save as a template").click()
    page.get_by_label("Name of the template").fill("Shunt")
    page.keyboard.press("Enter")
    page.get_by_text("Saved as version 1.").wait_for()
    assert ProcedureTemplate.objects.get().document["tables"]["inputs"][0]["u"] == "0.2"
