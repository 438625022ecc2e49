import math
import re
from decimal import Decimal

import pytest

from uncertainty.errors import InputError
from uncertainty.presentation.report import results_html
from uncertainty.presentation.wording import document_language
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.budget import PROCEDURE
from uncertainty.procedures.examples import all_examples

X = {"name": "x", "value": "10"}


def document(expression="x", parameters=None, **tables):
    outputs = [{"name": "y", "expression": expression}]
    return {"procedure": "budget", "parameters": parameters or {}, "tables": {"outputs": outputs, **tables}}


def readings(name, *values, **cells):
    return [{"name": name, "value": value, **cells} for value in values]


@pytest.mark.parametrize(
    ("cells", "u"),
    [
        ({"u": "0.5"}, 0.5),
        ({"U": "0.5", "k": "2.5"}, 0.2),
        ({"half_width": "3"}, math.sqrt(3)),
        ({"half_width": "3", "distribution": "triangular"}, 3 / math.sqrt(6)),
        ({"half_width": "3", "distribution": "trapezoidal", "beta": "0.5"}, 3 * math.sqrt(1.25 / 6)),
        ({"u": "0.5", "distribution": "t", "dof": "4"}, 0.5),
        ({"u": "0.02", "relative": True}, 0.2),
        ({"U": "2", "k": "2", "relative": "%"}, 0.1),
        ({"u": "2", "relative": "ppm"}, 2e-5),
        ({"u": "2", "unit": "µm"}, 0.002),
    ],
)
def test_a_component(cells, u):
    output = evaluate(document(inputs=[X | {"unit": "mm"}, {"name": "x"} | cells])).results["outputs"][0]
    assert (output["value"], output["u"], output["unit"]) == (pytest.approx(10), pytest.approx(u), "mm")


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"inputs": [X | {"u": "-1"}]}, "inputs, row 1, column u: -1 must be at least 0"),
        ({"inputs": [X | {"u": "1", "half_width": "1"}]}, "column half_width: Give only one"),
        ({"inputs": [X | {"U": "1"}]}, "column k: U and its coverage factor"),
        ({"inputs": [X | {"distribution": "normal"}]}, "column u: Give u"),
        ({"inputs": [X | {"distribution": "normal", "half_width": "1"}]}, "column half_width: This distribution has"),
        ({"inputs": [X | {"distribution": "t", "u": "1"}]}, "column dof"),
        ({"inputs": [X | {"distribution": "trapezoidal", "u": "1"}]}, "column beta"),
        ({"inputs": [X | {"unit": "°C", "u": "1", "relative": "%"}]}, "column relative: A relative uncertainty of x"),
        ({"inputs": [X | {"unit": "smoots"}]}, "row 1, column unit: “smoots”"),
        ({"inputs": [X | {"unit": "mm"}, {"name": "x", "u": "1", "unit": "g"}]}, "row 2, column unit: g cannot"),
        ({"inputs": [X, X | {"value": "11"}]}, "row 2, column value: x already has the estimate 10"),
        ({"inputs": [{"name": "x", "u": "1"}]}, "x needs an estimate"),
        ({"inputs": [X, X | {"name": "y"}]}, "row 2, column name: “y” is already"),
        ({"inputs": [X, X | {"name": "pi"}]}, "is the constant π"),
        ({"inputs": [X] * 501}, "at most 500 rows"),
        ({"observations": readings("x", "1")}, "observations, row 1, column value: A type A evaluation of x"),
        ({"observations": readings("x", "1", "2"), "inputs": [X]}, "x already has the estimate 1.5"),
        ({"inputs": [X], "correlations": [{"a": "x", "b": "w", "r": "1"}]}, "row 1, column b: Unknown name “w”"),
        ({"inputs": [X], "correlations": [{"a": "x", "b": "x", "r": "1"}]}, "two different inputs"),
        ({"points": [X | {"point": "A"}, X | {"point": "B", "name": "z"}]}, "Point B has no row for x"),
        ({"points": [X | {"point": "A"}, X | {"point": "B", "value": "0"}]}, "At point B: “1/x” divides by zero"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_refusals_name_their_place(tables, said):
    with pytest.raises(InputError, match=re.escape(said)):
        evaluate(document("1/x", **tables))


def test_a_group_needs_equally_many_observations():
    observations = readings("a", "1", "2", group="g") + readings("b", "1", "2", "4", group="g")
    with pytest.raises(InputError, match="a and b were observed together"):
        evaluate(document("a + b", observations=observations))


def test_correlated_inputs_of_finite_dof_state_no_effective_dof():
    inputs = [{"name": name, "value": "1", "u": "1", "dof": dof} for name, dof in (("a", "4"), ("b", "9"))]
    outcome = evaluate(document("a + b", inputs=inputs, correlations=[{"a": "a", "b": "b", "r": "0.5"}]))
    output = outcome.results["outputs"][0]
    assert (output["dof"], output["welch_satterthwaite"], output["dof_of_k"]) == (None, False, 4)
    assert "Welch-Satterthwaite" in outcome.warnings[0]


def test_points_have_their_own_readings_components_and_trials():
    points = [
        *readings("x", "9", "10", "11", "10", "10", point="low"),
        *readings("x", "20", point="high", u="0.3"),
    ]
    inputs = [{"name": "x", "u": "1", "relative": "%"}, {"name": "spare", "value": "1"}]
    outcome = evaluate(document("2*x", {"at": "x", "trials": 100_000}, points=points, inputs=inputs))
    low, high = outcome.results["points"]
    assert (low["point"], low["at"], high["at"]) == ("low", 10, 20)
    assert low["outputs"][0]["u"] == pytest.approx(2 * math.sqrt(0.1 + 0.01))
    assert high["outputs"][0]["u"] == pytest.approx(2 * math.hypot(0.3, 0.2))
    assert high["outputs"][0]["monte_carlo"]["u"] == pytest.approx(2 * math.hypot(0.3, 0.2), rel=0.01)
    assert any("one reading only at point high" in warning for warning in outcome.warnings)
    assert any("does not use spare" in warning for warning in outcome.warnings)


def test_readings_taken_together_at_a_point_cancel_what_they_share():
    points = readings("a", "1", "2", "4", point="1", group="g") + readings("b", "0", "1", "2", point="1", group="g")
    output = evaluate(document("a - b", points=points)).results["points"][0]["outputs"][0]
    assert (output["u"], output["dof"]) == pytest.approx((1 / 3, 2))


def test_the_standard_gives_the_larger_uncertainty_of_its_neighbouring_values():
    standard = [{"value": value, "U": U} for value, U in (("10", "0.2"), ("20", "0.6"), ("30", "0.4"))]
    points = [{"point": value, "name": "x", "value": value} for value in ("10", "15", "25", "30", "40")]
    outcome = evaluate(document("x", {"reference_input": "x"}, standard=standard, points=points))
    assert [point["outputs"][0]["u"] for point in outcome.results["points"]] == pytest.approx([0.1, 0.3, 0.3, 0.2, 0.2])
    assert outcome.warnings == ["x lies outside the standard's certified range: 40."]


def test_a_point_takes_the_certified_value_that_is_marked_like_it():
    standard = [{"id": "A", "value": "10.1", "U": "0.2"}, {"id": "B", "value": "10.1", "U": "0.6"}]
    typed = document("x - s", {"reference_input": "s"}, standard=standard, points=readings("x", "11", point="A"))
    output = evaluate(typed).results["points"][0]["outputs"][0]
    assert (output["value"], output["u"]) == pytest.approx((0.9, 0.1))
    typed["tables"]["points"][0]["point"] = "C"
    with pytest.raises(InputError, match="Point C needs exactly one certified value"):
        evaluate(typed)


def test_a_laid_out_sheet_evaluates_once_its_readings_are_typed():
    values = clean_rows(CERTIFIED_VALUES, [{"nominal": "100", "value": "100.02", "U": "0.04", "k": "2"}])
    references = [Reference(name="Standard", unit="kPa", accuracy_class="", values=values)]
    parameters = PROCEDURE.from_item(Item(unit="bar", resolution=Decimal("0.001")))
    options = Row("options", None, {"repetitions": "2"})
    sheet = PROCEDURE.lay_out(
        Setup(parameters=Row("parameters", None, parameters), options=options, references=references)
    )
    tables = {**sheet.tables, **PROCEDURE.from_standards(parameters, references).tables}
    for row, reading in zip(tables["points"], ("1.002", "1.200"), strict=True):
        row["value"] = reading
    typed = {"procedure": "budget", "parameters": parameters | sheet.parameters, "tables": tables}
    output = evaluate(typed).results["points"][0]["outputs"][0]
    assert (output["value"], output["unit"]) == (pytest.approx(1.101 - 1.0002), "bar")
    assert output["u"] == pytest.approx(math.hypot(0.099, 0.0002, 0.001 / math.sqrt(12)))
    second = list(PROCEDURE.expectations(read(typed)))[1]
    assert (second.position, second.resolution) == (2, Decimal("0.001"))
    assert abs(1.2 - second.value) > second.tolerance


def test_a_correction_is_tested_as_an_error_and_an_intermediate_step_is_not_stated():
    outputs = [
        {"name": "step", "expression": "2*x", "kind": "intermediate"},
        {"name": "C", "expression": "step - 19", "kind": "correction"},
    ]
    typed = document(outputs=outputs, inputs=[X | {"u": "0.1"}])
    [statement] = PROCEDURE.statements(read(typed), evaluate(typed).results)
    assert (statement.kind, statement.points[0].value, statement.points[0].tested) == ("correction", 1, -1)


def test_pages_set_mathml_and_documents_html():
    typed = all_examples()["budget-jcgm101-mass"].document
    arguments = (PROCEDURE, read(typed), evaluate(typed).results)
    page = results_html(*arguments)
    with document_language("it"):
        printed = results_html(*arguments)
    assert "<mfrac>" in page
    assert "not confirmed" in page
    assert "<math" not in printed
    assert 'class="fraction"' in printed
    assert re.search(r">1,08\d</td><td[^>]*>1,38\d<", printed)
