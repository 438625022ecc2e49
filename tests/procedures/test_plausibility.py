"""A wrong prefix or a slipped decimal sign is a warning that names its cell. Sound calibrations get none."""

import copy
from decimal import Decimal

import pytest

from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference
from uncertainty.procedures.base.calibration import clean_rows
from uncertainty.procedures.base.plausibility import is_implausibility
from uncertainty.procedures.examples import all_examples
from uncertainty.procedures.shared.certified_values import implausible_values

BALANCE, CG_18, ISO_376 = "balance-sit-table", "balance-cg-18-room-known", "force-iso-376-case-d"
TENSILE, CURVE = "proof-strength-recorded", "curve-dynamometer-masses"


def example(name, **parameters):
    document = copy.deepcopy(all_examples()[name].document)
    document["parameters"] |= parameters
    return document


def slipped(document, table, column, places, row=None):
    rows = [document["parameters"]] if table == "parameters" else document["tables"][table]
    for cells in rows if row is None else [rows[row - 1]]:
        cells[column] = format(Decimal(str(cells[column])).scaleb(places), "f")
    return document


def doubts(document):
    return [str(warning) for warning in evaluate(document).warnings if is_implausibility(warning)]


def found(document, item=None):
    return get_procedure(document["procedure"]).implausible(read(document), evaluate(document).results, item)


@pytest.mark.parametrize("name", all_examples())
def test_no_example_raises_a_false_alarm(name):
    document = example(name)
    for slow in ("trials", "adaptive"):
        document["parameters"].pop(slow, None)
    assert doubts(document) == []


@pytest.mark.parametrize(
    ("name", "table", "column", "places", "row"),
    [
        (BALANCE, "linearity", "reading", -1, 4),
        (BALANCE, "repeatability", "reading", 1, 2),
        (BALANCE, "eccentricity", "reading", -3, 3),
        (BALANCE, "weights", "U", 3, 1),
        (CG_18, "indications", "reading", 1, 3),
        (CG_18, "parameters", "resolution", 3, 1),
        (ISO_376, "steps", "x3", 1, 4),
        (ISO_376, "parameters", "W_reference", 3, 1),
        ("force-dkd-force-model", "steps", "x1", -1, 3),
        (CURVE, "points", "indication", -1, 9),
        (TENSILE, "diameters", "diameter", 1, 2),
    ],
)
def test_one_slip_is_found_at_its_cell(name, table, column, places, row):
    first = found(slipped(example(name), table, column, places, row))[0]
    assert (first.table, first.column, first.rows) == (table, column, [row])


def forces_in_newtons(**parameters):
    document = example(ISO_376, **parameters)
    for step, force in zip(document["tables"]["steps"], range(10_000, 110_000, 10_000), strict=True):
        step["force"] = str(force)
    return document


def test_forces_beyond_the_capacity_are_one_warning():
    assert doubts(forces_in_newtons(capacity="100")) == [
        "Implausible: Force steps, row 1, Force: 10000 kN is beyond the capacity of 100 kN. Further rows like it: 9."
    ]


@pytest.mark.parametrize(
    ("name", "item", "words"),
    [
        (ISO_376, Item(unit="N", capacity=Decimal(100)), "capacity in the register, 0.1 kN"),
        (ISO_376, Item(unit="MN", capacity=Decimal(100)), "far below the capacity of 100000 kN"),
        (BALANCE, Item(unit="kg", capacity=Decimal("0.22")), "capacity in the register, 220 g"),
        (BALANCE, Item(unit="mg", resolution=Decimal("0.01")), "resolution in the register, 0.00001 g"),
        (CURVE, Item(unit="mN", capacity=Decimal(1)), "capacity in the register"),
    ],
)
def test_the_register_is_compared_in_its_own_unit(name, item, words):
    assert words in found(example(name), item)[0].text


@pytest.mark.parametrize(
    ("ambient", "words"),
    [
        ([{"temperature": "20"}, {"temperature": "100"}], "row 2, Temperature: 100 °C is outside"),
        ([{"temperature": "2.05"}, {"temperature": "20.5"}], "row 1, Temperature: 2.05 °C stands"),
        ([{"humidity": "0.45"}], "0.45 % is outside"),
        ([{"pressure": "101.3"}], "101.3 hPa is outside"),
    ],
)
def test_a_room_that_cannot_be(ambient, words):
    document = example(CURVE)
    document["tables"]["ambient"] = ambient
    (warning,) = doubts(document)
    assert words in warning


@pytest.mark.parametrize(
    ("table", "column", "places", "words"),
    [("diameters", "diameter", -1, "proof strength of"), ("curve", "strain", 2, "modulus of elasticity")],
)
def test_a_metal_that_does_not_exist(table, column, places, words):
    assert any(words in warning for warning in doubts(slipped(example(TENSILE), table, column, places)))


def gauge(unit, kind, expression, reference, indication, u):
    inputs = [{"name": "R", "unit": unit, "value": reference, "u": u}, {"name": "I", "unit": unit, "value": indication}]
    output = {"name": "y", "expression": expression, "unit": unit, "kind": kind}
    return {
        "procedure": "budget",
        "parameters": {"at": "R"},
        "tables": {"inputs": inputs, "outputs": [output]},
    }


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (gauge("bar", "error", "I - R", "10", "13", "0.01"), "An error of 3 bar"),
        (gauge("bar", "error", "I - R", "10", "10.4", "0.01"), ""),
        (gauge("bar", "error", "I - R", "10", "10.1", "10"), "An uncertainty of 20 bar"),
        (gauge("°C", "error", "I - R", "1", "1.6", "0.01"), ""),
        (gauge("°C", "error", "I - R", "20", "2.0", "0.01"), "An error of -18"),
        (gauge("g", "value", "R + 0 * I", "5", "5", "20"), "An uncertainty of 40 g"),
        (gauge("g", "value", "I - R", "5", "5.001", "0.01"), ""),
    ],
)
def test_the_results_of_any_model_are_judged(document, words):
    assert [words in warning for warning in doubts(document)] == ([True] if words else [])


@pytest.mark.parametrize(
    ("unit", "accuracy_class", "row", "columns"),
    [
        ("g", "E2", {"nominal": "100", "value": "100.00023", "U": "0.00005"}, []),
        ("g", "E2", {"nominal": "100", "value": "100.23", "U": "0.05"}, ["value", "U"]),
        ("g", "", {"nominal": "200", "value": "0.0001"}, ["value"]),
        ("g", "", {"nominal": "100", "value": "100.23", "U": "0.00005"}, ["value"]),
        ("mg", "M1", {"nominal": "1", "value": "1.15", "U": "0.06"}, []),
        ("kN", "", {"nominal": "100", "value": "100020", "U": "20"}, ["value", "U"]),
        ("°C", "", {"nominal": "0", "value": "0.3", "U": "0.05"}, []),
    ],
)
def test_a_standards_certificate(unit, accuracy_class, row, columns):
    values = clean_rows(CERTIFIED_VALUES, [row])
    reference = Reference(name="Set", unit=unit, accuracy_class=accuracy_class, values=values)
    assert [one.column for one in implausible_values(reference)] == columns
