"""Prints a worked example as its certificate would, and compares that with the text kept for it."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np
from django.template.loader import render_to_string

from uncertainty.gum.rounding import significant, to_place
from uncertainty.presentation.report import method_html, notes_html, point_budgets, results_context
from uncertainty.presentation.tables import comparison_html
from uncertainty.presentation.transcript import transcript
from uncertainty.presentation.wording import FORMAT_LANGUAGES, document_language, words
from uncertainty.procedures import evaluate, get_procedure, is_package, read
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Results
from uncertainty.procedures.examples import Example
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.tables import ReportedTable
from uncertainty.reporting.terms import NO_TERMS, Terms

LISTED_POINTS = 15  # of a longer series, this many evenly spaced points are listed
PLOTTED_DIGITS = 3  # of an axis's span, or of each value on a logarithmic one: as much as the eye can tell

Rounding = Callable[[float], Decimal]


@dataclass(frozen=True)
class Printout:
    """An example's text in one format."""

    format: str
    kept: str
    printed: str

    @property
    def holds(self) -> bool:
        return self.printed == self.kept

    @property
    def differences(self) -> list[str]:
        """The kept lines that are gone, after a minus, and the lines printed in their place, after a plus."""
        changes = difflib.unified_diff(self.kept.splitlines(), self.printed.splitlines(), n=0, lineterm="")
        return [line for line in list(changes)[2:] if not line.startswith("@@")]


def _axis_rounding(values: list[float], *, log: bool) -> Rounding:
    if log:
        return partial(significant, digits=PLOTTED_DIGITS)
    finite = np.array(values)[np.isfinite(values)]
    span = (np.ptp(finite) or np.abs(finite).max()) if finite.size else 0
    return partial(to_place, exponent=significant(float(span), 1).adjusted() - PLOTTED_DIGITS + 1)


def _series_line(series: Series, round_x: Rounding, round_y: Rounding) -> str:
    count = len(series.x)
    points = [
        f"({round_x(float(series.x[index])):f}; {round_y(float(series.y[index])):f}"
        + ("" if series.U is None else f" ± {round_y(float(series.U[index])):f}")
        + ")"
        for index in np.linspace(0, count - 1, min(count, LISTED_POINTS)).round().astype(int)
        if np.isfinite([series.x[index], series.y[index]]).all()
    ]
    return f"  {words(series.label, english=True) or '–'}, {series.style}, {count}: {' '.join(points)}\n"


def _plot_lines(plot: Plot) -> Iterator[str]:
    """What a plot draws, since the drawing itself is not text."""
    yield f"\n### Plotted in “{words(plot.title, english=True)}”\n"
    across = [x for series in plot.series for x in series.x]
    up = [y for series in plot.series for y in (*series.y, *(() if series.U is None else series.U))]
    round_x, round_y = _axis_rounding(across, log=plot.log_x), _axis_rounding(up, log=plot.log_y)
    yield from (_series_line(series, round_x, round_y) for series in plot.series)


def _adjustment_html(example: Example, tables: Sequence[ReportedTable], terms: Terms) -> str:
    if example.before_adjustment is None:
        return ""
    document = {**example.document, "tables": {**example.document["tables"], **example.before_adjustment}}
    statements = get_procedure(document["procedure"]).statements(read(document), evaluate(document).results)
    return "".join(map(comparison_html, round_and_decide(statements, terms), tables))


def _budgets_html(tables: Sequence[ReportedTable]) -> str:
    return "".join(html for table in tables for _point, html in point_budgets(table))


def printed_text(example: Example, results: Results, certificate_format: str) -> str:
    """Results, conformity and notes on use. The DKD format is printed under the example's scope and tolerance."""
    terms = Terms.from_json(example.terms) if example.terms and certificate_format == "dkd" else NO_TERMS
    procedure, adjusted = get_procedure(example.document["procedure"]), example.before_adjustment is not None
    stored = {key: value for key, value in results.items() if key not in example.without_results}
    with document_language(FORMAT_LANGUAGES[certificate_format]):
        context = results_context(procedure, read(example.document), stored, terms, adjusted=adjusted)
        markup: str = render_to_string("documents/results.html", context | {"method": method_html(context)})
        markup += _adjustment_html(example, context["statements"], terms)
        markup += _budgets_html(context["statements"]) if example.with_budgets else ""
        text = transcript(markup + notes_html(context))
        shown = (plot for plot in context["plots"] if id(plot) in context["shown"])
        return text + "".join(line for plot in shown for line in _plot_lines(plot))


def printouts(example: Example, results: Results) -> tuple[Printout, ...]:
    """A method that is a package must keep every text, so one that is missing counts as empty and differs."""
    required = example.formats if is_package(example.document["procedure"]) else ()
    kept = dict.fromkeys(required, "") | example.printed
    return tuple(Printout(name, text, printed_text(example, results, name)) for name, text in kept.items())
