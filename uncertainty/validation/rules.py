"""Cases for the rules that every certificate follows: rounding, the CMC and each decision rule.

The expected figures are worked out from the rule as its source words it, and the probabilities are from tables.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from uncertainty.presentation.columns import value_columns
from uncertainty.presentation.conformity import conformity_columns
from uncertainty.procedures.base.statement import Point, Quantity, Statement
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.terms import NO_TERMS, RULES, ScopeLine, Specification, Terms
from uncertainty.text import Text, _

_ERROR = Quantity("", "E", "g")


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


@dataclass(frozen=True)
class Check:
    given: str
    printed: str
    expected: str

    @property
    def holds(self) -> bool:
        return self.printed == self.expected


@dataclass(frozen=True)
class RuleValidation:
    title: Text
    source: str
    conditions: str
    checks: tuple[Check, ...]

    @property
    def holds(self) -> bool:
        return all(check.holds for check in self.checks)


def _printed_cells(case: Case, terms: Terms) -> Iterator[str]:
    """From the columns that a certificate prints."""
    point = Point(at=case.load, value=case.E, U=case.U, k=2, tested=case.E)
    load = replace(_ERROR, symbol="L")
    statement = Statement(title="", at=load, value=_ERROR, tested=_ERROR, kind="error", points=[point])
    (table,) = round_and_decide([statement], terms)
    for column in [*value_columns(table)[:2], *conformity_columns(table)[-2:]]:
        (cell,) = column.cells
        yield " ".join([*column.marks, format(cell, "f") if isinstance(cell, Decimal) else str(cell)]).strip()


def _check(case: Case, terms: Terms) -> Check:
    try:
        printed = "; ".join(_printed_cells(case, terms))
    except Exception as error:  # a broken installation is what the report is there to show
        printed = f"{type(error).__name__}: {error}"
    return Check(f"L = {case.load} g; E = {case.E} g; U = {case.U} g", printed, case.expected)


def validate_rules() -> list[RuleValidation]:
    return [
        RuleValidation(rule.title, rule.source, rule.conditions, tuple(_check(case, rule.terms) for case in rule.cases))
        for rule in _RULES
    ]
