"""Cases for the rules that every certificate follows: rounding, the CMC and each decision rule.

The expected figures are worked out from the rule as its source words it, and the probabilities are from tables.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from uncertainty.gum.distribution import QUANTILE_SCORES
from uncertainty.presentation.columns import value_columns
from uncertainty.presentation.conformity import conformity_columns
from uncertainty.procedures.base.statement import Point, Quantity, Simulated, Statement
from uncertainty.procedures.base.supporting import Column
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.terms import NO_TERMS, RULES, ScopeLine, Specification, Terms
from uncertainty.text import Text, _
from uncertainty.validation.checks import Check, RuleValidation, check
from uncertainty.validation.constants import validate_constants
from uncertainty.validation.pages import validate_pages

_LOAD, _ERROR = Quantity("", "L", "g"), Quantity("", "E", "g")


@dataclass(frozen=True)
class Case:
    """An error E with its U and k = 2, in grams, at a load L."""

    E: float
    U: float
    expected: str  # E; U, then under a tolerance the probability of nonconformity in % and the decision
    load: float = 100


@dataclass(frozen=True)
class Rule:
    title: Text
    source: str
    terms: Terms
    cases: tuple[Case, ...]
    conditions: str = ""


def _decision_rule(rule: str, factor: str, outcomes: str) -> Rule:
    """Errors on each edge of the rule and just beyond it, on both sides of the tolerance."""
    # 100 (1 − Φ(z)) for z = 2, 1.9, 1, 0.9, 0, −0.1, −2 and −2.1
    risks = {8.0: 2.28, 8.1: 2.87, 9.0: 15.87, 9.1: 18.41, 10.0: 50.0, 10.1: 53.98, 12.0: 97.72, 12.1: 98.21}
    cases = tuple(
        Case(sign * error, 2, f"{sign * error}; 2.0; {risk:.2f}; {outcome}")
        for sign in (1, -1)
        for (error, risk), outcome in zip(risks.items(), outcomes.split(", "), strict=True)
    )
    specification = Specification(lower=Decimal(-10), upper=Decimal(10), rule=rule, guard_factor=Decimal(factor))
    conditions = "T = ±10 g" + ("" if rule == "simple" else f"; w = {factor} U")
    return Rule(RULES[rule], "ILAC G8, 4.2", Terms(specification=specification), cases, conditions)


_SCOPE = ScopeLine(
    lowest=Decimal("0.05"), highest=Decimal(1), unit="kg", absolute=Decimal("0.000005"), relative=Decimal("0.0001")
)
_RULES = (
    Rule(
        _("Rounding"),
        "JCGM 100, 7.2.6",
        NO_TERMS,
        (
            Case(0.12344, 0.00234, "0.1234; 0.0023"),
            Case(0.12346, 0.00236, "0.1235; 0.0024"),
            Case(0.0145, 0.0125, "0.015; 0.013"),
            Case(-0.0145, 0.0125, "-0.015; 0.013"),
            Case(5000.005 - 5000, 0.12, "0.01; 0.12", load=5000),
            Case(100.005 - 100, 0.12, "0.01; 0.12"),
            Case(0.99627, 0.0996, "1.00; 0.10"),
            Case(-0.0004, 0.0139, "0.000; 0.014"),
            Case(15678, 1234, "15700; 1200"),
        ),
    ),
    Rule(
        _("Scope and CMC"),
        "ILAC P14, 5.5",
        Terms(scope=(_SCOPE,)),
        (
            Case(0.12345, 0.002, "0.123; † 0.015"),
            Case(0.12345, 0.015, "0.123; 0.015"),
            Case(0.12345, 0.02, "0.123; 0.020"),
            Case(0.12345, 0.002, "0.123; † 0.015", load=91),  # 0.0141 may not be rounded down
            Case(0.12345, 0.002, "0.123; † 0.010", load=50),
            Case(0.12345, 0.002, "0.12; † 0.11", load=1000),
            Case(0.12345, 0.002, "* 0.1235; 0.0020", load=49),
            Case(0.12345, 0.002, "* 0.1235; 0.0020", load=1001),
            Case(0.12345, 0.002, "0.1235; 0.0020", load=0),
        ),
        "0.05 kg ≤ L ≤ 1 kg; CMC = 5 mg + 0.0001 L",
    ),
    Rule(
        _("Tolerance"),
        "ILAC G8, 4.2",
        Terms(specification=Specification(limits="≤ 1 kg: ±(0.1 % + 20 mg); > 1 kg: -0.05 … 0.2 %")),
        (
            Case(0.12, 0.01, "0.120; 0.010; 50.00; pass"),
            Case(-0.125, 0.01, "-0.125; 0.010; 84.13; fail"),
            Case(1.02, 0.01, "1.020; 0.010; 50.00; pass", load=1000),
            Case(-1.005, 0.01, "-1.005; 0.010; 84.13; fail", load=2000),
            Case(3.995, 0.01, "3.995; 0.010; 15.87; pass", load=2000),
            Case(-3.995, 0.01, "-3.995; 0.010; 15.87; pass", load=-2000),
        ),
        "L ≤ 1 kg: T = ±(0.1 % + 20 mg); L > 1 kg: T = −0.05 … 0.2 %",
    ),
    _decision_rule("simple", "1", "pass, pass, pass, pass, pass, fail, fail, fail"),
    _decision_rule("guard_band", "1", "pass, fail, fail, fail, fail, fail, fail, fail"),
    _decision_rule("guard_band", "0.5", "pass, pass, pass, fail, fail, fail, fail, fail"),
    _decision_rule(
        "four_outcomes",
        "1",
        "pass, conditional pass, conditional pass, conditional pass, conditional pass, "
        "conditional fail, conditional fail, fail",
    ),
)


def _printed_cells(case: Case, terms: Terms) -> Iterator[str]:
    """From the columns that a certificate prints."""
    point = Point(at=case.load, value=case.E, U=case.U, k=2, tested=case.E)
    statement = Statement(title="", at=_LOAD, value=_ERROR, tested=_ERROR, kind="error", points=[point])
    (table,) = round_and_decide([statement], terms)
    return _cells([*value_columns(table)[:2], *conformity_columns(table)[-2:]])


def _cells(columns: list[Column]) -> Iterator[str]:
    for column in columns:
        (cell,) = column.cells
        yield " ".join([*column.marks, format(cell, "f") if isinstance(cell, Decimal) else str(cell)]).strip()


def _check(case: Case, terms: Terms) -> Check:
    given = f"L = {case.load} g; E = {case.E} g; U = {case.U} g"
    return check(given, lambda: "; ".join(_printed_cells(case, terms)), case.expected)


def _simulated_cells(kind: Literal["error", "correction"], terms: Terms) -> str:
    """Of a normal distribution about 10 with u = 1, whose interval is said to run from 8.5 to 12.7."""
    quantiles = (10 + QUANTILE_SCORES).tolist()
    simulated = Simulated(mean=10, u=1, spread=1, low=8.5, high=12.7, quantiles=quantiles)
    point = Point(at=100, value=9, U=1, k=2, tested=-9 if kind == "correction" else 9, simulated=simulated)
    statement = Statement(title="", at=_LOAD, value=_ERROR, tested=_ERROR, kind=kind, points=[point])
    (table,) = round_and_decide([statement], terms)
    return "; ".join(_cells([*value_columns(table), *conformity_columns(table)[-2:]]))


def _simulations() -> RuleValidation:
    def under(limits: str, cmc: str = "0") -> Terms:
        line = ScopeLine(lowest=Decimal(1), highest=Decimal(1000), unit="g", absolute=Decimal(cmc))
        return Terms(scope=(line,), specification=Specification(limits=limits, rule="guard_band"))

    checks = (
        check("E; T ≤ 12", lambda: _simulated_cells("error", under("≤ 12")), "10.0; 1.0; ‡ 8.5; 12.7; 2.28; fail"),
        check("E; T ≥ 8", lambda: _simulated_cells("error", under("≥ 8")), "10.0; 1.0; ‡ 8.5; 12.7; 2.28; pass"),
        check(
            "−E; T ≥ −12",
            lambda: _simulated_cells("correction", under("≥ -12")),
            "10.0; 1.0; ‡ 8.5; 12.7; 2.28; fail",
        ),
        check(
            "E; T ≥ 7.6; CMC = 2.4",
            lambda: _simulated_cells("error", under("≥ 7.6", "2.4")),
            "10.0; 1.2; †‡ 7.6; 12.7; 2.28; pass",
        ),
    )
    return RuleValidation(_("Simulated results"), "JCGM 101, 5.5", "y = 10; u = 1; [8.5; 12.7]; w = U", checks)


def validate_rules() -> list[RuleValidation]:
    of_results = [
        RuleValidation(rule.title, rule.source, rule.conditions, tuple(_check(case, rule.terms) for case in rule.cases))
        for rule in _RULES
    ]
    return [*of_results, _simulations(), *validate_constants(), *validate_pages()]
