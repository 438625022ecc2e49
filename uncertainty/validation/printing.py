"""Prints a worked example as its certificate would, and compares that with the text kept for it."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.template.loader import render_to_string

from uncertainty.gum.rounding import significant, to_place
from uncertainty.presentation.report import method_html, notes_html, results_context
from uncertainty.presentation.transcript import transcript
from uncertainty.presentation.wording import FORMAT_LANGUAGES, document_language, words
from uncertainty.procedures import get_procedure, read
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Results
from uncertainty.procedures.examples import Example
from uncertainty.reporting.terms import NO_TERMS, Terms

LISTED_POINTS = 15  # of a longer series, this many evenly spaced points are listed
PLOTTED_DIGITS = 3  # of an axis's span, which is as much as the eye can tell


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


def _last_place(values: list[float]) -> int:
    finite = np.array(values)[np.isfinite(values)]
    span = (np.ptp(finite) or np.abs(finite).max()) if finite.size else 0
    return significant(float(span), 1).adjusted() - PLOTTED_DIGITS + 1


def _series_line(series: Series, x_place: int, y_place: int) -> str:
    count = len(series.x)
    points = [
        f"({to_place(float(series.x[index]), x_place):f}; {to_place(float(series.y[index]), y_place):f}"
        + ("" if series.U is None else f" ± {to_place(float(series.U[index]), y_place):f}")
        + ")"
        for index in np.linspace(0, count - 1, min(count, LISTED_POINTS)).round().astype(int)
        if np.isfinite([series.x[index], series.y[index]]).all()
    ]
    return f"  {words(series.label, english=True) or '–'}, {series.style}, {count}: {' '.join(points)}\n"


def _plot_lines(plot: Plot) -> Iterator[str]:
    """What a plot draws, since the drawing itself is not text."""
    yield f"\n### Plotted in “{words(plot.title, english=True)}”\n"
    x_place = _last_place([x for series in plot.series for x in series.x])
    y_place = _last_place([y for series in plot.series for y in (*series.y, *(() if series.U is None else series.U))])
    yield from (_series_line(series, x_place, y_place) for series in plot.series)


def printed_text(example: Example, results: Results, certificate_format: str) -> str:
    """Results, conformity and notes on use. The DKD format is printed under the example's scope and tolerance."""
    terms = Terms.from_json(example.terms) if example.terms and certificate_format == "dkd" else NO_TERMS
    with document_language(FORMAT_LANGUAGES[certificate_format]):
        context = results_context(get_procedure(example.document["procedure"]), read(example.document), results, terms)
        markup = render_to_string("documents/results.html", context | {"method": method_html(context)})
        text = transcript(markup + notes_html(context))
        shown = (plot for plot in context["plots"] if id(plot) in context["shown"])
        return text + "".join(line for plot in shown for line in _plot_lines(plot))


def printouts(example: Example, results: Results) -> tuple[Printout, ...]:
    return tuple(Printout(name, kept, printed_text(example, results, name)) for name, kept in example.printed.items())
