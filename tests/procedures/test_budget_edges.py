"""A budget's sheet, plots and limits."""

import re
from decimal import Decimal as D

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.budget import PROCEDURE
from uncertainty.procedures.budget.evaluation import first_order

X = {"name": "x", "value": "10"}


def document(expression="x", parameters=None, **tables):
    outputs = [{"name": "y", "expression": expression}]
    return {"procedure": "budget", "parameters": parameters or {}, "tables": {"outputs": outputs, **tables}}


def at_points(count, **cells):
    return [{"point": f"P{number}", "name": "x", "value": str(number), **cells} for number in range(1, count + 1)]


def shown(typed):
    calibration, results = read(typed), evaluate(typed).results
    return PROCEDURE.statements(calibration, results), PROCEDURE.plots(calibration, results)


def standard(name, *rows):
    return Reference(name=name, unit="mm", accuracy_class="", values=clean_rows(CERTIFIED_VALUES, list(rows)))


@pytest.mark.parametrize(
    ("build", "most", "said"),
    [
        (lambda n: document(points=at_points(n)), 1000, "1 to 1000 points"),
        (lambda n: document(points=[X | {"point": "A"}] * n), 1000, "at most 1000 repetitions"),
        (lambda n: document(inputs=[X] * n), 500, "table inputs: The table may have at most 500"),
        (lambda n: document(inputs=[X], standard=[{"value": "1", "U": "1"}] * n), 1000, "at most 1000 rows"),
        (lambda n: document(points=at_points(n), inputs=[{"name": "x", "u": "1"}] * 200), 500, "100000 lines"),
        (lambda n: document(parameters={"trials": n}, points=at_points(40)), 5_000_000, "allows 5000000"),
    ],
)
def test_a_size_is_allowed_up_to_its_limit(build, most, said):
    first_order(read(build(most)), [])
    with pytest.raises(InputError, match=said):
        first_order(read(build(most + 1)), [])


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        (document(inputs=[X], outputs=[{"name": n, "expression": "x", "kind": "intermediate"} for n in "yz"]), "row 2"),
        (document(points=at_points(1), observations=[X, X]), "observations, row 1, column name: x is already read"),
        (document(points=at_points(1, u="1") + at_points(1, u="2")), "row 2, column u: x already has another u"),
        (document(observations=[X | {"group": "g"}, X]), "row 2, column group: All observations of x"),
        (document(inputs=[{"name": "x", "u": "1"}] * 2), "row 1, column value: x needs an estimate"),
        (document(inputs=[X, X | {"value": "10.00000001"}]), "already has the estimate 10"),
        (document(inputs=[X | {"u": "1", "k": "2"}]), "column k: U and its coverage factor"),
        (document(inputs=[X | {"u": "1", "beta": "0.5"}]), "column beta"),
        (document(inputs=[X | {"unit": "mm"}, {"name": "x", "unit": "g"}]), "row 2, column unit: g cannot"),
        (document(parameters={"at": "z"}, inputs=[X]), "parameter at: Unknown name “z”"),
        (document(parameters={"reference_input": "x"}, inputs=[X]), "there are no certified values"),
    ],
)
def test_refusals(typed, said):
    with pytest.raises(InputError, match=re.escape(said)):
        evaluate(typed)


def output_of(typed):
    results = evaluate(typed).results
    return (results.get("points") or [results])[-1]["outputs"][0]


def test_a_temperature_takes_its_offset_and_its_uncertainties_do_not():
    points = [{"point": "A", "name": "x", "value": "20", "unit": "°C"}]
    points += [{"point": "B", "name": "x", "value": "212", "unit": "°F", "u": "1.8"}]
    inputs = [{"name": "x", "u": "3.6", "unit": "°F"}]
    certified = [{"value": "212", "U": "7.2", "unit": "°F", "dof": "9"}, {"value": "20", "U": "0", "unit": "°C"}]
    parameters = {"reference_input": "x", "indication_input": "x", "unit": "°F", "resolution": "18"}
    typed = document(parameters=parameters, points=points, inputs=inputs, standard=certified)
    output = output_of(typed)
    assert output["value"] == pytest.approx(100)
    assert [line["u"] for line in output["budget"]] == pytest.approx([2, 1, 2, 10 / 12**0.5])
    assert [line["dof"] for line in output["budget"]] == [None, None, 9, None]
    assert output["resolution"] == pytest.approx(10)
    assert evaluate(typed).results["points"][0]["outputs"][0]["budget"][1]["u"] == 0


@pytest.mark.parametrize(
    ("certified", "value", "outside"),
    [
        ("10 110", "9.1", 0),
        ("10 110", "8.9", 1),
        ("10 110", "110.9", 0),
        ("10 110", "111.1", 1),
        ("-50", "-50.4", 0),
        ("-50", "-49.4", 1),
    ],
)
def test_a_reading_may_lie_one_per_cent_beyond_the_certified_range(certified, value, outside):
    rows = [{"value": each, "U": "1"} for each in certified.split()]
    typed = document(parameters={"reference_input": "x"}, inputs=[X | {"value": value}], standard=rows)
    assert len(evaluate(typed).warnings) == outside


def test_a_standard_that_no_input_comes_from_is_not_used_in_silence():
    typed = document(inputs=[X | {"u": "1"}, {"name": "t", "value": "1"}], standard=[{"value": "1", "U": "1"}])
    assert [each[:22] for each in evaluate(typed).warnings] == ["No input is named as c", "The model does not use"]
    assert len(evaluate(typed | {"parameters": {"at": "t"}}).warnings) == 1


def test_each_warning_of_a_simulation_comes_once_with_its_first_point():
    inputs = [{"name": "x", "u": "1"}]
    points = [{"point": name, "name": "x", "value": value} for name, value in (("A", "900"), ("B", "1"), ("C", "1"))]
    typed = document("x^2", {"trials": "200000", "digits": "1"}, inputs=inputs, points=points)
    assert [each[:34] for each in evaluate(typed).warnings if "confirm" in each] == [
        "At point B: The Monte Carlo method"
    ]
    _statements, (across, *histograms) = shown(typed)
    assert [plot.title[:10] for plot in histograms] == ["At point B", "At point C", "At point A"]
    assert [plot.name for plot in histograms] == ["histogram-1", "histogram-2", "histogram-3"]
    # (1 + z)² lies between 0.0022 and 9.00 with 95.45 % probability.
    assert across.series[0].y[:2] == [810000, pytest.approx(4.5, abs=0.05)]
    assert across.series[0].U[:2] == [pytest.approx(3600, rel=1e-4), pytest.approx(4.5, abs=0.05)]


def test_at_most_six_histograms_are_drawn_and_none_of_an_exact_output():
    outputs = [{"name": "y", "expression": "x"}, {"name": "z", "expression": "k"}]
    typed = document(parameters={"trials": "1000"}, outputs=outputs, inputs=[{"name": "k", "value": "1"}])
    counts = []
    for points in (at_points(1, u="1"), at_points(2, u="1"), at_points(7, u="1")):
        _statements, plots = shown(typed | {"tables": typed["tables"] | {"points": points}})
        counts.append([sum(plot.name.startswith(kind) for plot in plots) for kind in ("points", "histogram")])
    assert counts == [[0, 1], [2, 2], [2, 6]]


def test_heavy_tails_do_not_coarsen_the_digits():
    simulated = output_of(
        document(parameters={"trials": "100000"}, inputs=[X | {"u": "1", "distribution": "t", "dof": "1"}])
    )
    assert simulated["monte_carlo"]["spread"] == pytest.approx(13.97, rel=0.05)  # Student's t for one degree of freedom


def test_titles_labels_and_axes():
    kinds = ("error", "correction", "correction", "value")
    outputs = [{"name": f"y{number}", "expression": "x", "kind": kind} for number, kind in enumerate(kinds)]
    labels = ("1", "2.0", "top")
    points = [{"point": label, "name": "x", "value": str(number)} for number, label in enumerate(labels, 1)]
    statements, plots = shown(document(parameters={"at": "x"}, outputs=outputs, points=points))
    assert [each.title for each in statements] == ["Error of indication", *(f"Result for y_{{{n}}}" for n in (1, 2, 3))]
    assert [each.kind for each in statements] == list(kinds)
    assert [each.tested.label for each in statements] == ["Error of indication"] * 3 + ["Result"]
    assert [point.label for point in statements[0].points] == ["", "(2.0)", "top"]
    assert (statements[0].at.label, [plot.zero_line for plot in plots]) == ("Point", [True, True, True, False])
    (unlisted,), (plot,) = shown(document(points=points))
    assert ([point.label for point in unlisted.points], plot.series[0].x) == (list(labels), [1, 2, 3])


def test_single_values_come_from_the_one_input_that_was_read_repeatedly():
    def single_values(*names, **parameters):
        observations = [{"name": name, "value": value} for name in names for value in ("1", "2", "6")]
        inputs = [{"name": name, "value": "3"} for name in {"I", "R"} - set(names)]
        outputs = [{"name": "E", "expression": "2*I - R", "kind": "error"}]
        return output_of(document("", parameters, outputs=outputs, observations=observations, inputs=inputs)).get(
            "single_values"
        )

    assert single_values("I") == single_values("I", "R", at="R") == [-1, 1, 9]
    assert single_values("I", "R", indication_input="I", resolution="1") == [-1, 1, 9]
    assert single_values("I", "R") is single_values("R", indication_input="I", resolution="1") is None


def laid_out(parameters, *references):
    options = Row("options", None, {"repetitions": "2"})
    return PROCEDURE.lay_out(
        Setup(parameters=Row("parameters", None, parameters), options=options, references=references)
    )


def test_the_sheet_without_a_standard_has_one_point_whose_reference_is_typed():
    sheet = laid_out({})
    assert sheet.parameters == {"at": "R"}
    assert sheet.tables["points"] == [{"point": "1", "name": name} for name in "RII"]


def test_the_sheet_has_a_point_for_each_certified_value_with_a_marking_of_its_own():
    references = standard("B", {"nominal": "10", "U": "2"}), standard("A", {"nominal": "10", "value": "10.1", "U": "1"})
    sheet = laid_out({"unit": "mm", "resolution": "0.1"}, *references)
    assert sheet.parameters == {"at": "R", "reference_input": "R", "indication_input": "I"}
    assert [row["point"] for row in sheet.tables["points"]] == ["10", "10", "10 (2)", "10 (2)"]
    assert PROCEDURE.from_standards({}, references).tables["standard"] == [
        {"id": "10", "value": "10.1", "unit": "mm", "U": "1"},
        {"id": "10 (2)", "value": "10", "unit": "mm", "U": "2"},
    ]


def test_the_register_proposes_unit_resolution_and_span():
    item = Item(unit="mm", capacity=D(150), resolution=D("0.01"))
    assert (PROCEDURE.from_item(item), PROCEDURE.from_item(Item())) == (
        {"unit": "mm", "resolution": "0.01", "span": "150"},
        {},
    )


def test_a_reading_is_expected_within_twenty_digits_or_two_per_cent_of_the_first_at_its_point():
    rows = [("A", "I", "-1"), ("A", "I", "7"), ("A", "I", ""), ("A", "R", "1"), ("B", "I", "-100"), ("B", "I", "")]
    points = [{"point": point, "name": name, "value": value, "unit": "mm"} for point, name, value in rows]
    points.append(points[0] | {"unit": "cm"})

    def expected(**parameters):
        found = PROCEDURE.expectations(read(document("I", parameters, points=points), unfinished=True))
        return [(each.position, each.value, each.tolerance) for each in found]

    assert expected(indication_input="I", unit="mm", resolution="0.01") == [
        (1, None, None),
        (2, -1, 0.2),
        (3, -1, 0.2),
        (5, None, None),
        (6, -100, 2),
    ]
    assert expected(indication_input="I", unit="mm") == []
