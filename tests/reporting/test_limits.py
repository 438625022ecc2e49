"""Tolerances as customers write them, and the limits that they give."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uncertainty.errors import InputError
from uncertainty.presentation.conformity import tolerance_text
from uncertainty.presentation.wording import words
from uncertainty.procedures.base.statement import Point, Quantity, Statement
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.limits import with_decimal_points
from uncertainty.reporting.terms import Specification, Terms


def errors(*loads, unit="g", error=0.0, U=0.001, **more):
    points = [Point(at=load, value=error, U=U, k=2, tested=error, resolution=0.01) for load in loads]
    at, value = Quantity("Load", "L", unit), Quantity("Error", "E", unit)
    return Statement(**{"title": "", "at": at, "value": value, "tested": value, "kind": "error"} | more, points=points)


def signal(slope, deviation=0.0, *, offset=0.0, unit="mV"):
    """Of a sensor at 10 and 20 N, which reads high by `deviation` newtons."""
    points = [
        Point(at=x, value=offset + slope * x, U=abs(slope) * 0.002, k=2, tested=slope * deviation, sensitivity=slope)
        for x in (10.0, 20.0)
    ]
    at, value = Quantity("Force", "F", "N"), Quantity("Signal", "X", unit)
    return Statement(title="", at=at, value=value, tested=value, kind="response", points=points, span=50)


def tables(limits, *statements, **more):
    return round_and_decide(statements, Terms(specification=Specification(limits=limits, **more)))


def limits_of(limits, statement):
    (table,) = tables(limits, statement)
    ends = ((p.decision.lower, p.decision.upper) if p.decision else None for p in table.points)
    return [pair and tuple(None if end is None else float(end) for end in pair) for pair in ends]


@pytest.mark.parametrize(
    ("written", "lower", "upper", "printed"),
    [
        ("±0.5", -0.5, 0.5, "±0.5 g"),
        ("+-5mg", -0.005, 0.005, "±5 mg"),
        ("+/- 5e+0 mg", -0.005, 0.005, "±5 mg"),
        ("±0.1%", -0.2, 0.2, "±0.1 % of the reference value"),
        ("±50 ppm", -0.01, 0.01, "±0.0050 % of the reference value"),
        ("±(0.1 % + 2 mg)", -0.202, 0.202, "±(0.1 % of the reference value + 2 mg)"),
        ("± 0.1 % of reading + 3 digits", -0.23, 0.23, "±(0.1 % of the reference value + 3 digits)"),
        ("±(1 + 2) mg", -0.003, 0.003, "±(1 mg + 2 mg)"),
        ("±1 d", -0.01, 0.01, "±1 digit"),
        ("±0.05 % FS", -2, 2, "±0.05 % of the span of 4000 g"),
        ("±0.05%FS", -2, 2, "±0.05 % of the span of 4000 g"),
        ("±0.05 % v. E.", -2, 2, "±0.05 % of the span of 4000 g"),
        ("±0.05 % del fondo scala", -2, 2, "±0.05 % of the span of 4000 g"),
        ("±0.1 % of 2 kg", -2, 2, "±0.002 kg"),
        ("−1 … +3 mg", -0.001, 0.003, "from −1 mg to 3 mg"),
        ("-0.05 to 0.5 %", -0.1, 1, "from −0.05 % of the reference value to 0.5 % of the reference value"),
        ("-(1 mg + 1 d)...2 g", -0.011, 2, "from −(1 mg + 1 digit) to 2 g"),
        ("0 .. 0.1 %", 0, 0.2, "from 0 % of the reference value to 0.1 % of the reference value"),
        ("1 ± 3 mg", -0.002, 0.004, "from −2 mg to 4 mg"),
        (">= -2 mg", -0.002, None, "at least −2 mg"),
        ("höchstens 2 g", None, 2, "at most 2 g"),
    ],
)
def test_limits_at_200_g_on_a_balance_of_4000_g(written, lower, upper, printed):
    statement = errors(200, span=4000)
    assert limits_of(written, statement) == [(lower, upper)]
    assert words(tolerance_text(Specification(limits=written), tables(written, statement))) == printed


@pytest.mark.parametrize(
    "written",
    [
        "up to 500 g: ±1; up to 2 kg: ±2; above 2 kg: ±3",
        "0 … 500 g: ±1\n500 g - 2000 g: ±2\n> 2000: ±3",
        "bis 500 g: ±1; 0.5 bis 2 kg: ±2; über 2 kg: ±3",
    ],
)
def test_a_range_includes_its_upper_end_and_holds_for_both_signs(written):
    found = limits_of(written, errors(0, 500, 500.1, -600, 2000, 2000.1))
    assert [upper for _lower, upper in found] == [1, 1, 2, 2, 2, 3]


def test_ranges_of_temperature_and_those_below_zero_go_by_sign():
    assert limits_of("up to 100 °C: ±1; above 100 °C: ±2", errors(-196, 150, unit="°C")) == [(-1, 1), (-2, 2)]
    assert limits_of("-10 … 0 V: ±1; 0 … 10 V: ±2", errors(-5, 5, unit="V")) == [(-1, 1), (-2, 2)]


def test_a_point_without_limits_gets_no_decision():
    assert limits_of("±0.1 %", errors(0, 100)) == [None, (-0.1, 0.1)]
    assert limits_of("≤ 0.1 %", errors(0, 100)) == [None, (None, 0.1)]
    assert limits_of("±(0.1 % + 1 d)", errors(0)) == [(-0.01, 0.01)]
    assert limits_of("above 100 g: ±1", errors(50, 100, 101)) == [None, None, (-1, 1)]
    (table,) = tables("±0.1 %", errors(0, 100))
    assert (table.outcome, [point.undecided for point in table.points]) == ("pass", [True, False])


def test_a_percentage_of_a_temperature_is_of_the_figure_that_is_shown():
    statement = replace(errors(200, unit="K"), at=Quantity("Temperature", "t", "°C"))
    assert limits_of("±0.5 %", statement) == [(-1, 1)]


def test_limits_in_the_applied_quantity_go_through_the_sensitivity():
    sensor = signal(-2.5, offset=100)
    assert limits_of("±0.2 N", sensor) == [(-0.5, 0.5)] * 2
    assert limits_of("±1 %", sensor) == [(-0.25, 0.25), (-0.5, 0.5)]  # not of the signal with its offset
    assert limits_of("±1 % of span", sensor) == [(-1.25, 1.25)] * 2
    assert limits_of("±0.00123456 V", sensor) == [(-1.23456, 1.23456)] * 2
    assert limits_of("±0.123456 N", sensor) == [(-0.3086, 0.3086)] * 2


def test_unequal_limits_turn_with_a_negative_signal_or_reference():
    assert limits_of("-0.05 … 0.5 %", signal(-2))[0] == (-0.1, 0.01)
    assert limits_of("≤ 1 mV", signal(-2))[0] == (-1, None)
    assert limits_of("-0.05 … 0.5 %", errors(-10, 10, unit="V")) == [(-0.05, 0.005), (-0.005, 0.05)]
    assert limits_of("-0.5 … 1 K", errors(-20, unit="°C")) == [(-0.5, 1)]  # too warm is too warm, also below 0 °C
    mirrored = [tables(each, signal(-2))[0].decisions[0].mirrored for each in ("±1 %", "-1 … 2 %")]
    assert mirrored == [False, True]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    slope=st.integers(1, 5000),
    deviation=st.integers(-300, 300),
    written=st.sampled_from(["-0.05 … 0.5 %", "-(0.1 % + 0.01 N) … 0.1 N", "≤ 0.2 % FS", "-20 … 90 mV", "±0.5 %"]),
    rule=st.sampled_from(["simple", "guard_band", "four_outcomes"]),
)
def test_a_verdict_depends_neither_on_the_sign_of_the_signal_nor_on_its_unit(slope, deviation, written, rule):
    sensors = [signal(sign * slope / scale, deviation / 1000, unit=unit) for sign, scale, unit in SIGNALS]
    verdicts = [tables(written, sensor, rule=rule)[0].decisions for sensor in sensors]
    assert len({tuple((one.outcome, one.nonconformity_percent) for one in each) for each in verdicts}) == 1


SIGNALS = ((1, 1, "mV"), (-1, 1, "mV"), (1, 1000, "V"), (-1, 0.001, "µV"))


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("0.5", "cannot be read as a tolerance"),
        ("±", "cannot be read as a tolerance"),
        ("±-1", "cannot be read as a tolerance"),
        ("±1 g - 2 g", "cannot be read as a tolerance"),
        ("±1 000 g", "cannot be read as a tolerance"),
        ("±1 % of something", "cannot be read as a tolerance"),
        ("-1 g + 1 % … 2 g", "cannot be read as a tolerance"),
        ("100 ± 1 %", "cannot be read as a tolerance"),
        ("±(1 g + 2 g) mg", "cannot be read as a tolerance"),
        ("max 1 mg", "cannot be read as a tolerance"),  # its magnitude, or one side?
        ("±(0.1 % + 1)", "Give each part"),
        ("±1 + 2 mg", "Give each part"),
        ("±1 Mg", "out of all scale"),
        (";", "cannot be read as a tolerance"),
        ("±1,000 g", "ambiguous"),
        ("3 … 1 mg", "must be below"),
        ("±0", "must be below"),
        ("1 g … 2 mg", "must be below"),
        ("±1; ±2", "its range"),
        ("small loads: ±1", "cannot be read as a range"),
        ("1 kg … 2000 g: ±1", "cannot be read as a range"),
        ("up to 1 kg: ±1; up to 500 g: ±2", "must rise"),
        ("0 … 500: ±1; 400 … 900: ±2", "must rise"),
        ("500 … 100: ±1", "must rise"),
        ("above 1 kg: ±1", "at none of these points"),
        ("up to 5 N: ±1", "applies to none"),
        ("±1 kN", "applies to none"),
        ("±1 % FS", "span is not known"),
        ("±" + "1" * 1000, "longer than"),
    ],
)
def test_what_is_unclear_is_refused(written, cause):
    with pytest.raises(InputError, match=cause):
        tables(written, errors(200))


def test_digits_need_a_resolution():
    with pytest.raises(InputError, match="no resolution"):
        tables("±2 digits", signal(1))


def test_per_cent_has_two_meanings_for_results_in_per_cent():
    humidity = errors(50, unit="%")
    with pytest.raises(InputError, match="two meanings"):
        tables("±2 %", humidity)
    with pytest.raises(InputError, match="two meanings"):
        tables("±2 %", replace(humidity, at=Quantity("Load", "L", "g")))
    assert limits_of("±2", humidity) == [(-2, 2)]
    assert limits_of("±2 % of value", humidity) == [(-1, 1)]


def test_a_limit_without_a_unit_cannot_serve_results_in_several():
    both = errors(1), errors(1, unit="mm")
    with pytest.raises(InputError, match="results are in g, mm"):
        tables("±1", *both)
    assert [table.outcome for table in tables("±1 µm", *both)] == [None, "pass"]
    assert [table.outcome for table in tables("±1", *both, statement=0)] == ["pass", None]


def test_the_stored_text_has_decimal_points():
    assert with_decimal_points(" bis 1,500 kg: ±0,5 % ", comma_is_decimal=True) == "bis 1.500 kg: ±0.5 %"
    assert with_decimal_points("1..2") == "1..2"
    assert with_decimal_points("-1...3 mg") == "-1...3 mg"


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ({"lower": D("-0.5"), "upper": D("0.5"), "unit": "g"}, "±0.5 g"),
        ({"lower": D("-0.0005"), "upper": D("0.005"), "relative": True}, "-0.05 … 0.5 % of value"),
        ({"lower": D(425)}, "≥ 425"),
        ({"upper": D("1e-7"), "unit": "kg"}, "≤ 0.0000001 kg"),
    ],
)
def test_signed_limits_can_be_written_as_one_text(given, written):
    assert Specification(**given).written == written
    assert Specification(limits=written).bands == Specification(**given).bands
    with pytest.raises(InputError, match="not both"):
        Specification(limits=written, **given)
