import math
import re
from decimal import Decimal as D

import numpy as np
import pytest
from django.template import Context, Template
from django.utils import translation
from lxml import html

from tests.support.contents import DEMOS, gauge, measured
from uncertainty.gum.budget import Component, combine
from uncertainty.presentation.plots import plot_html, thinned
from uncertainty.presentation.report import results_context, results_html, results_text
from uncertainty.presentation.tables import budget_html
from uncertainty.presentation.wording import document_language
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Quantity
from uncertainty.reporting.budget import round_budget
from uncertainty.reporting.terms import ScopeLine, Terms


def rendered(source, **context):
    return Template("{% load results %}" + source).render(Context(context))


def rows(markup):
    return [[cell.text_content().strip() for cell in row] for row in html.fromstring(markup).iterfind(".//tbody/tr")]


def parts(document):
    measurement = measured(document)
    return measurement.procedure, measurement.calibration, measurement.results


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("'2000.00'|number", "2000,00"),
        ("'n/m'|number", "–"),
        ("None|number", "–"),
        ("0.0996|uncertainty", "0,10"),
        ("-0.99627|rounded_to:0.0996", "−1,00"),
        ("12345.678|significant:6", "12345,7"),
        ("-0.00012345|scientific:3", "−1,23\u00a0×\u00a010<sup>−4</sup>"),
        ("'1.50e-12'|number", "1,50\u00a0×\u00a010<sup>−12</sup>"),
        ("-0.0001|places:2", "0,00"),
        ("0.00696|percent", "0,70"),
        ("'Δm_{B}^{2} <b>'|symbol", "Δ<i>m</i><sub>B</sub><sup>2</sup> &lt;<i>b</i>&gt;"),
    ],
)
def test_filters(expression, shown):
    with translation.override("it"):
        assert rendered("{{ " + expression + " }}") == shown


def test_a_document_says_it_twice_and_a_page_once():
    source = '{% say _("from %(lower)s to %(upper)s") lower="0.5" upper=unit %}'
    with document_language("de"):
        twice = rendered(source, unit="<g>")
        assert rendered("{% say text %}", text="Decision") == "Decision"  # a user's word is not translated
    assert twice == 'von 0,5 bis &lt;g&gt; <span class="english" lang="en">from 0,5 to &lt;g&gt;</span>'
    assert rendered(source, unit="g") == "from 0.5 to g"


def test_the_budget_table():
    budget = combine(
        [
            Component(quantity="<Scale>", estimate=10.123456, unit="mm", u=0.3, dof=4),
            Component(quantity="Heat", unit="K", u=0.2, sensitivity=-2, distribution="rectangular"),
        ]
    )
    assert rows(budget_html(round_budget(budget.lines(), "mm", U=1.0, k=2))) == [
        ["<Scale>", "10.123 mm", "normal", "0.300 mm", "1", "0.300", "4", "36.0"],
        ["Heat", "0 K", "rectangular", "0.200 K", "−2", "0.400", "∞", "64.0"],
        ["uc Combined standard uncertainty", "0.500", "", ""],
        ["U (k = 2.00) Expanded uncertainty", "1.0", ""],
    ]


@pytest.mark.parametrize("slug", DEMOS)
def test_a_page_of_results_keeps_to_the_content_security_policy(slug):
    page = html.fromstring(results_html(*parts(DEMOS[slug])))
    assert page.xpath("//table[contains(@class, 'budget')]")
    assert not page.xpath("//*[@style] | //style | //script | //*[@src]")


def test_the_readable_table():
    lines = [line.split() for line in results_text(*parts(DEMOS["balance-sit"])).splitlines()]
    assert ["4000", "-0.033", "0.014", "2"] in lines


def test_error_bars_follow_U_up_to_the_cmc():
    terms = Terms(scope=(ScopeLine(lowest=D(0), highest=D(1), unit="mm", absolute=D(5)),))
    (plot,) = results_context(*parts(gauge((1, 1), (2, 2))), terms)["plots"]
    assert pytest.approx([5, 2], rel=1e-4) == plot.series[0].U


def drawing(*series, **options):
    plot = Plot(name="p", title="<T>", x=Quantity("x"), y=Quantity("y"), series=series, **options)
    return html.fromstring(plot_html(plot)).find("svg")


def test_a_point_is_drawn_where_the_ticks_say():
    svg = drawing(Series(label="", x=[0, 4, 10], y=[0, 60, 100], style="line"))
    across = {tick.text: float(tick.get("x")) for tick in svg.xpath(".//text[@text-anchor='middle']")}
    down = {tick.text: float(tick.get("y")) - 4 for tick in svg.xpath(".//text[@text-anchor='end']")}
    middle = svg.findall("path")[-1].get("d").split("L")[1]
    assert [float(number) for number in middle.split()] == pytest.approx([across["4"], down["60"]], abs=0.11)
    assert down["100"] < down["0"]


@pytest.mark.parametrize("style", ["points", "line", "band", "bars"])
@pytest.mark.parametrize("options", [{}, {"log_x": True, "log_y": True}, {"x_is_year": True, "zero_line": True}])
@pytest.mark.parametrize(
    "values", [[], [0.0], [2026.2, 2026.2], [1e-30, 3e-30], [-1e40, 1e40], [1, math.nan, math.inf], [1e9, 1e9 + 1e-3]]
)
def test_awkward_series_are_drawn_within_the_frame(style, options, values):
    svg = drawing(Series(label="s", x=values, y=values, U=[0.0] * len(values), style=style), **options)
    paths = " ".join(path.get("d") for path in svg.iter("path"))
    assert not re.search("nan|inf", paths)
    assert all(abs(float(number)) <= 960 for number in re.findall(r"\d+\.?\d*", paths))


def test_thinning_keeps_the_ends_and_every_spike():
    y = np.zeros(600_000)
    y[[123_457, 400_001]] = 5, -5
    kept = thinned(y, 1200)
    assert len(kept) <= 1200
    assert {0, 123_457, 400_001, 599_999} <= set(kept)
