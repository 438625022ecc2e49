"""Cases for what the kept texts cannot show: the calculators, a budget's table and the drawing of a plot."""

import re
from functools import partial

import numpy as np

from uncertainty.gum.rounding import round_result
from uncertainty.presentation.plots import plot_html
from uncertainty.presentation.tables import budget_html
from uncertainty.presentation.transcript import transcript
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.calibration import clean_parameters
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting.budget import round_budget
from uncertainty.reporting.report import convert
from uncertainty.reporting.terms import NO_TERMS
from uncertainty.text import _
from uncertainty.validation.checks import RuleValidation, check

# An example, an indication, and the value with its U as a user would work them out from that example's certificate.
_INDICATIONS = (
    ("balance-sit-table", "2000", "1999.986; 0.050"),
    ("balance-cg-18-room-known", "200", "199.9987; 0.0012"),  # 200 (1 − a), and 2 √(α² + β² 200²)
    ("curve-dynamometer", "175", "11.21; 0.22"),
    ("force-iso-376-case-d", "0.60039", "30.000; 0.023"),  # 0.076 %
    ("force-iso-376-case-d", "2.00222", "100.000; 0.017"),  # 0.017 %
    ("force-dkd-force-model", "-25383.7", "6.500; 0.032"),  # 0.49 %, the larger of two steps
)


def _converted(name: str, indication: str) -> str:
    document = all_examples()[name].document
    procedure = get_procedure(document["procedure"])
    if not (calculator := procedure.calculator):
        return ""
    cells = clean_parameters(calculator.fields, {"indication": indication})
    found = convert(procedure, calculator, read(document), evaluate(document).results, NO_TERMS, cells)
    return "; ".join(format(figure, "f") for figure in round_result(found.value, found.U))


def _budget_figures(*, relative: bool) -> str:
    line = {"quantity": "x", "distribution": "normal", "estimate": 7, "u": 0.003, "sensitivity": 2, "dof": 9}
    budget = round_budget([line | {"contribution": 0.006, "share": 0.36}], relative=relative, U=0.021, k=2.1, dof=25)
    return " ".join(re.findall(r"\d+(?:[.,]\d+)?", transcript(budget_html(budget)))).replace(",", ".")


def _drawn_bars() -> str:
    """The ends of each bar of uncertainty, read off the drawing against the labels of its axes."""
    series = Series(label="", x=[10, 30], y=[2, 5], U=[1, 3])
    markup = plot_html(Plot(name="bars", title="", x=Quantity(""), y=Quantity(""), series=[series]))
    labels = re.findall(r'<text x="([\d.]+)" y="([\d.]+)" text-anchor="(\w+)">(\d+)</text>', markup)
    # A label stands 4 below its tick, and a bar's cap starts 3 to the left of it.
    across = [(float(x) - 3, float(text)) for x, _y, anchor, text in labels if anchor == "middle"]
    up = [(float(y) - 4, float(text)) for _x, y, anchor, text in labels if anchor == "end"]

    def value(position: str, ticks: list[tuple[float, float]]) -> str:
        places, values = np.transpose(ticks)
        return f"{np.polyval(np.polyfit(places, values, 1), float(position)):.1f}"

    bars = re.findall(r"M([\d.]+) ([\d.]+)h6m-3 0V([\d.]+)", markup)
    return "; ".join(f"{value(x, across)}: {value(low, up)} … {value(high, up)}" for x, high, low in bars)


def validate_pages() -> list[RuleValidation]:
    indications = tuple(
        check(f"{name}: {indication}", partial(_converted, name, indication), expected)
        for name, indication, expected in _INDICATIONS
    )
    line = "x = 7; u = 0.003; c = 2; ν = 9; U = 0.021; k = 2.1; ν_eff = 25"
    budgets = (
        check(line, partial(_budget_figures, relative=False), "7 0.00300 2 0.00600 9 36.0 0.0100 25 2.10 0.021"),
        check(f"{line}; %", partial(_budget_figures, relative=True), "7 0.300 2 0.600 9 36.0 1.00 25 2.10 2.1"),
    )
    bars = check("10: 2 ± 1; 30: 5 ± 3", _drawn_bars, "10.0: 1.0 … 3.0; 30.0: 2.0 … 8.0")
    return [
        RuleValidation(_("Calculators"), "JCGM 100", "", indications),
        RuleValidation(_("Uncertainty budgets"), "JCGM 100, 7.2.7", "", budgets),
        RuleValidation(_("Plots"), "JCGM 100, 6.2.1", "", (bars,)),
    ]
