import math
import re

import pytest
from lxml import etree

from uncertainty.errors import InputError
from uncertainty.gum import (
    Effect,
    Input,
    Measurement,
    Model,
    Output,
    first_order_warnings,
    propagate,
    second_order,
    typeset,
)


def measured(expression, unit="", correlations=(), **inputs):
    """Each input is (value, u), or (value, u, unit)."""
    given = [Input(name, x, [Effect(u)], *units) for name, (x, u, *units) in inputs.items()]
    return Measurement(Model([Output("y", expression, unit)]), given, correlations)


def estimate(*arguments, **inputs):
    return propagate(measured(*arguments, **inputs))["y"]


def warnings(found):
    return first_order_warnings(found, second_order(found))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -9),
        ("2**x**2", 512),
        ("x^-1", 1 / 3),
        ("12/x/2", 2),
        ("10 − x − 1", 6),
        ("2×x² ÷ 3", 6),
        ("1.5e1*x + .5", 45.5),
        ("cos(pi*x)", -1),
        ("log(exp(x))", 3),
        ("(-x)^3", -27),
        ("+".join(["x"] * 1000), 3000),
    ],
    ids=lambda case: str(case)[:20],
)
def test_arithmetic(expression, value):
    assert estimate(expression, x=(3, 0.1)).value == pytest.approx(value)


@pytest.mark.parametrize("name", ["lambda", "E", "I", "e", "if", "None", "min", "Δt", "ρ_a"])
def test_any_word_is_a_name(name):
    assert estimate(f"2*{name}", **{name: (3, 0.1)}).u == pytest.approx(0.2)


@pytest.mark.timeout(20)
@pytest.mark.parametrize(
    ("expression", "said"),
    [
        ("x + w", "Unknown name “w”"),
        ("__import__('os')", "“__import__” is not a function"),
        ("x.real", "“.” is not allowed at character 2"),
        ("x[0]", "“[” is not allowed"),
        ("2x", "operator is missing before “x”"),
        ("1,5*x", "decimal sign"),
        ("(x", "ends too soon"),
        ("", "ends too soon"),
        ("x)", "“)” is not allowed"),
        ("atan2(x)", "takes 2"),
        ("9**9**9**9*x", "power “9**9**9” is too large"),
        ("x^1e9", "power “x^1e9” is too large"),
        ("10^(x^9)", "power “10^(x^9)” is too large"),
        ("1e999*x", "“1e999” is too large"),
        ("1e-999*x", "“1e-999” is too large, too small"),
        ("1/(x - 3)", "“1/(x - 3)” divides by zero"),
        ("ln(-x)", "“ln(-x)” has no finite"),
        ("sqrt(x - 3)", "no finite derivative by x"),
        ("y + x", "“y” is defined by itself"),
        ("(" * 900 + "x" + ")" * 900, "nested more than 40"),
        ("-" * 1900 + "x", "nested more than 40"),
        ("x+" * 1000 + "x", "longer than 2000"),
        ("+".join(f"x{number}" for number in range(101)), "at most 100 inputs"),
    ],
    ids=lambda case: case[:20],
)
def test_refused_expression(expression, said):
    with pytest.raises(InputError, match=re.escape(said)) as refused:
        estimate(expression, x=(3, 0.1))
    assert refused.value.problems[0].place == "table outputs, row 1, column expression"


def test_an_output_built_on_another_shares_its_inputs():
    estimates = propagate(Measurement(Model({"z": "y - a", "y": "a + b"}), [Input(n, 1, [Effect(1)]) for n in "ab"]))
    assert (estimates["z"].u, estimates["y"].u) == pytest.approx((1, math.sqrt(2)))


def test_an_exact_input_needs_no_derivative():
    assert estimate("x^n + sqrt(z)", x=(-3, 0.1), n=(2, 0), z=(0, 0)).u == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("expression", "unit", "inputs", "value", "stated_in"),
    [
        ("a + b", "", {"a": "mm", "b": "mm"}, 50, "mm"),
        ("a + b", "", {"a": "mm", "b": "m"}, 20.03, "m"),
        ("a*b", "", {"a": "V", "b": "mA"}, 0.6, "W"),
        ("a/b", "%", {"a": "mm", "b": "m"}, 0.15, "%"),
        ("sin(a)", "", {"a": "deg"}, 0.5, ""),
        ("atan2(a, a)", "deg", {"a": "mm"}, 45, "deg"),
        ("sqrt(a*b)", "mm", {"a": "mm", "b": "mm"}, math.sqrt(600), "mm"),
        ("max(a, 0)", "cm", {"a": "mm"}, 3, "cm"),
        ("a", "min^-1", {"a": "rpm"}, 30, "min^-1"),
        ("a - b", "°C", {"a": "°C", "b": "°C"}, 10, "°C"),
        ("a - b", "degF", {"a": "°C", "b": "°C"}, 18, "degF"),
        ("abs(b - a)", "°C", {"a": "°C", "b": "°C"}, 10, "°C"),
        ("a + b", "°C", {"a": "°C", "b": "°C"}, 50, "°C"),
        ("a + b", "", {"a": "°C", "b": "mK"}, 30.02, "°C"),
        ("a - b", "degF", {"a": "°C", "b": "K"}, 50, "degF"),
        ("(a + b)/2", "K", {"a": "°C", "b": "°C"}, 298.15, "K"),
        ("a", "°C", {"a": "K"}, -243.15, "°C"),
        ("a", "degF", {"a": "delta_degC"}, 54, "degF"),
        ("a/b", "°C", {"a": "mV", "b": "mV/°C"}, 1.5, "°C"),
    ],
)
def test_units(expression, unit, inputs, value, stated_in):
    found = estimate(expression, unit, **{name: ({"a": 30, "b": 20}[name], 1, given) for name, given in inputs.items()})
    assert (found.value, found.unit) == (pytest.approx(value), stated_in)


def test_a_celsius_temperature_in_a_product_is_thermodynamic_and_says_so():
    measurement = measured("R*t", "J/mol", R=(8, 0, "J/(mol·K)"), t=(20, 1, "°C"))
    assert propagate(measurement)["y"].value == pytest.approx(8 * 293.15)
    assert "absolute zero" in measurement.scales.warnings[0]


@pytest.mark.parametrize(
    ("expression", "unit", "a", "b", "said"),
    [
        ("a + b", "", "mm", "kg", "“a + b” joins m and kg"),
        ("a + 1", "", "mm", "", "joins m and a pure number"),
        ("exp(a)", "", "mm", "", "“exp(a)” needs a pure number"),
        ("a^b", "", "mm", "", "“a^b” needs a pure number"),
        ("a*b", "mm", "mm", "mm", "comes out as m², which cannot be stated in mm"),
        ("a", "smoots", "mm", "", "“smoots” is not a known unit"),
        ("a", "", "dBm", "", "“dBm” is not a linear unit"),
        ("a*b", "", "°C", "1/°C", "In “a*b” it is unclear"),
        ("a + b", "K", "°C", "°C", "In “a + b” it is unclear"),
        ("a - b", "°C", "K", "K", "In “a - b” it is unclear"),
    ],
)
def test_refused_units(expression, unit, a, b, said):
    with pytest.raises(InputError, match=re.escape(said)):
        estimate(expression, unit, a=(30, 1, a), b=(20, 1, b))


@pytest.mark.parametrize("u", [-1, math.nan, math.inf])
def test_a_bad_uncertainty_is_refused_by_name(u):
    with pytest.raises(InputError, match="uncertainty of x"):
        estimate("x", x=(1, u))


def test_full_correlation_adds_linearly_and_cancels():
    inputs = {"a": (1, 0.3), "b": (1, 0.1)}
    assert estimate("a + b", "", [("a", "b", 1)], **inputs).u == pytest.approx(0.4)
    assert estimate("a - 3*b", "", [("a", "b", 1)], **inputs).u == 0


def test_welch_satterthwaite_is_not_used_for_correlated_inputs_of_finite_dof():
    inputs = [Input("a", 1, [Effect(1, dof=4)]), Input("b", 1, [Effect(1, dof=30)])]
    estimates = propagate(Measurement(Model({"y": "a + b", "z": "a"}), inputs, [("a", "b", 0.5)]), 0.95)
    assert not estimates["y"].welch_satterthwaite
    assert estimates["y"].k == pytest.approx(2.776, abs=1e-3)
    assert "does not hold" in warnings(estimates["y"])[0]
    assert estimates["z"].welch_satterthwaite


@pytest.mark.parametrize(
    ("expression", "x", "u", "said"),
    [
        ("x^2", 0, math.sqrt(2) * 4, "sensitivity of y to x is zero"),  # JCGM 100 5.1.2, note
        ("x*z", 0, 6, "sensitivity of y to x, z is zero"),
        ("x^2", 0.1, math.hypot(0.4, math.sqrt(2) * 4), "not linear"),
    ],
)
def test_second_order(expression, x, u, said):
    found = estimate(expression, x=(x, 2), z=(0, 3))
    assert second_order(found).u == pytest.approx(u)
    assert said in warnings(found)[0]


@pytest.mark.parametrize(("expression", "x"), [("x^3", 0), ("abs(x)", 0), ("sin(x)", math.pi / 2)])
def test_other_flat_points_warn(expression, x):
    assert "is zero, which hides" in warnings(estimate(expression, x=(x, 0.1)))[0]


def test_a_nearly_linear_model_does_not_warn():
    assert warnings(estimate("x*z", x=(10, 0.1), z=(0, 0.1))) == []


@pytest.mark.parametrize(
    ("expression", "read"),
    [
        ("a - (b - c)", "y=a−(b−c)"),
        ("(a*b) + (c)", "y=a·b+c"),
        ("a*(b + c)", "y=a·(b+c)"),
        ("a*-b", "y=a·(−b)"),
        ("a - -b*c", "y=a−(−b·c)"),
        ("(-a)^2", "y=(−a)2"),
        ("(a/b)^c", "y=(ab)c"),
        ("2.5e-3^a", "y=(2.5×10−3)a"),
        ("lambda*Delta_t", "y=λ·Δt"),
    ],
)
def test_typeset_brackets(expression, read):
    assert "".join(etree.fromstring(typeset.mathml("y", expression)).itertext()) == read


def test_typeset_structure():
    expression = "sqrt(rho_a)/x1^0.5"
    shape = [element.tag for element in etree.fromstring(typeset.mathml("y", expression))[2].iter()]
    assert shape == ["mfrac", "msqrt", "msub", "mi", "mi", "msup", "msub", "mi", "mi", "mn"]
    assert "<span><i>x</i><sub>1</sub><sup>0,5</sup></span>" in typeset.html("y", expression, decimal_sign=",")
