"""The tables of OIML R 111 and SIT/Tec-003/03, each written a second time from its source and in another form."""

from decimal import Decimal

import pytest

from uncertainty.procedures.balance_sit.formulas import recommended_class
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.shared.weighing import oiml
from uncertainty.procedures.shared.weighing.conditions import acclimatisation_hours
from uncertainty.procedures.shared.weighing.ranges import WeighingRange, temperature_coefficient
from uncertainty.validation.constants import NOMINALS, R_111


@pytest.mark.parametrize("name", R_111)
def test_permissible_errors_of_oiml_r_111(name):
    lightest, errors = R_111[name]
    in_grams = (Decimal(mg) / 1000 for mg in errors.replace(",", "").split())
    expected = dict(zip(NOMINALS[NOMINALS.index(Decimal(lightest)) :], in_grams, strict=False))
    assert [oiml.maximum_permissible_error(mass, name) for mass in NOMINALS] == list(map(expected.get, NOMINALS))


def test_oiml_r_111_has_no_other_weights_or_classes():
    assert sorted(oiml.MAXIMUM_PERMISSIBLE_ERRORS) == NOMINALS
    assert list(oiml.CLASSES) == list(R_111)
    assert oiml.maximum_permissible_error(Decimal(300), "F1") is None


# By capacity in g: the power of ten of the row's finest resolution in g, and the classes from there on.
TABLE_0 = {
    50_000: (-1, "E2 F2 M2 M3"),
    20_000: (-1, "E2 F2 M2 M3"),
    10_000: (-3, "E1 E1 F1 M1 M3 M3"),
    5000: (-3, "E1 E2 F2 M2 M3 M3"),
    2000: (-4, "E1 E1 E2 F2 M2 M3 M3"),
    1000: (-4, "E1 E1 F1 M1 M3 M3"),
    500: (-4, "E1 E2 F2 M2 M3 M3"),
    200: (-5, "E1 E1 E2 F2 M2 M3 M3"),
    100: (-5, "E1 E1 F1 M1 M3 M3"),
    50: (-5, "E1 E1 F1 M1 M3 M3"),
    20: (-6, "E1 E1 E2 F2 M2 M3 M3"),
    10: (-6, "E1 E1 E2 F2 M2 M3"),
    5: (-7, "E1 E1 E1 E2 F2 M2 M3"),
    2: (-7, "E1 E1 E1 E2 F2 M2 M3"),
    1: (-7, "E1 E1 E1 E2 F2 M2"),
}


@pytest.mark.parametrize("capacity", TABLE_0)
@pytest.mark.parametrize("share", ["1", "0.51"])
def test_table_0(capacity, share):
    finest, classes = TABLE_0[capacity]
    found = [
        recommended_class(capacity=capacity * Decimal(share), resolution=Decimal(10) ** power)
        for power, _name in enumerate(classes.split(), finest)
    ]
    assert found == classes.split()


def test_the_ends_of_table_0():
    assert recommended_class(capacity=Decimal("50000.1"), resolution=Decimal(1)) is None
    assert recommended_class(capacity=Decimal("0.05"), resolution=Decimal("0.01")) == "M2"  # the row of 1 g
    # A third of the 0.3 mg of an F2 weight of 1 g is 0.29 of 0.345 mg.
    assert recommended_class(capacity=Decimal(1), resolution=Decimal("0.00035")) == "F2"
    assert recommended_class(capacity=Decimal(1), resolution=Decimal("0.00034")) == "F1"


# By temperature difference and class: the hours below 10 g, from 10 g, from 100 g, and so on, as far as the guide goes.
TABLE_00 = {
    20: {
        "E1": [1, 2, 8, 18, 45],
        "E2": [1, 2, 5, 12, 27, 70],
        "F1": [1, 1, 3, 6, 12, 33, 79],
        "F2": [1, 0.5, 1, 2, 3, 4, 5],
    },
    5: {
        "E1": [1, 2, 6, 15, 36],
        "E2": [1, 1, 4, 8, 18, 40],
        "F1": [1, 1, 2, 3, 4, 2, 1],
        "F2": [1, 0.5, 0.5, 1, 1, 1, 1],
    },
    2: {
        "E1": [0.5, 0.5, 5, 12, 27],
        "E2": [0.5, 0.5, 3, 5, 10, 16],
        "F1": [0.5, 0.5, 1, 1, 1, 1, 1],
        "F2": [0.5] * 7,
    },
}


@pytest.mark.parametrize(("difference", "block"), [(0, 2), (2, 2), (2.1, 5), (-5, 5), (5.1, 20), (20, 20), (30, 20)])
def test_table_00(difference, block):
    for grams in [*NOMINALS, *(Decimal(10) ** power - Decimal("0.01") for power in range(1, 7))]:
        decade, hours = max(grams.adjusted(), 0), 0
        for name in ("M1", "F2", "F1", "E2", "E1"):  # a blank cell takes the time of the class before it here
            column = TABLE_00[block].get(name, [])
            hours = column[decade] if decade < len(column) else hours
            assert acclimatisation_hours(grams=grams, accuracy_class=name, difference=difference) == hours


@pytest.mark.parametrize(("steps", "ppm"), [(59_999, 10), (60_000, 6), (300_000, 6), (300_001, 3)])
def test_table_5(steps, ppm):
    part = WeighingRange(1, Decimal(0), steps * Decimal("0.02"), Decimal("0.02"))
    assert temperature_coefficient(Row("parameters", None, {}), part) == ppm / 1e6
