"""A balance's certificate as it is printed."""

import copy
import re

import pytest
from lxml import html

from certificates.documents.pdf import html_parts, render_pdf
from tests.support.balances import example
from tests.support.contents import DEMOS, issued, measured, pages
from tests.support.printed import whole_text
from uncertainty.presentation.positions import positions_svg
from uncertainty.reporting.terms import Terms


def five_loads(slug):
    document = copy.deepcopy(DEMOS[slug])
    if rows := document["tables"].get("linearity"):
        kept = [index for index, row in enumerate(rows) if row["load"] in ("800", "2000", "3200", "4000")]
        document["tables"]["linearity"] = [rows[0], *(row for index in kept for row in rows[index : index + 2])]
    return document


@pytest.mark.parametrize("certificate_format", ["sit", "dkd"])
@pytest.mark.parametrize(("slug", "cmc"), [("balance-sit", "0.02"), ("balance-cg-18", "0.0005")])
def test_five_loads_take_three_pages_and_one_of_notes(slug, cmc, certificate_format):
    scope = [{"lowest": "0.001", "highest": "5000", "unit": "g", "absolute": cmc}]
    terms = Terms.from_json({"scope": scope, "specification": {"limits": "±0.001 %", "rule": "guard_band"}})
    content = issued(five_loads(slug), terms=terms, format=certificate_format)
    printed = pages(render_pdf(content))
    assert len(content.tables[0].points) == 5
    assert len(printed) == 4
    assert "End of the certificate" in printed[2]


@pytest.mark.parametrize("slug", ["balance-sit", "balance-cg-18"])
def test_only_the_plot_of_five_loads_gives_way_to_a_statement_of_conformity(slug):
    def plotted(document, **terms):
        return 'class="plot"' in html_parts(issued(document, terms=Terms.from_json(terms)))[0]

    document, tolerance = five_loads(slug), {"specification": {"limits": "±1 g"}}
    assert plotted(document)
    assert not plotted(document, **tolerance)
    if slug == "balance-sit":
        document["tables"]["linearity"] += DEMOS[slug]["tables"]["linearity"][1:3]
    else:
        document["tables"]["indications"].append({"load": "20", "weights": "20", "reading": "20.0001"})
    assert plotted(document, **tolerance)


@pytest.mark.parametrize(
    ("document", "denial"),
    [
        (example("balance-sit-table", adjustment="none"), "[not adjusted]"),
        (example("balance-cg-18-room-known"), "[Adjusted just before the calibration]: no"),
    ],
)
def test_an_adjusted_balance_is_never_said_to_be_unadjusted(document, denial):
    assert denial in whole_text(issued(document))
    adjusted = whole_text(issued(document, as_found=measured(document)))
    assert "The item was adjusted" in adjusted
    assert denial not in adjusted
    assert ("takes no credit" in adjusted) == (document["procedure"] == "balance-cg-18")


@pytest.mark.parametrize(
    ("document", "fact"),
    [
        (example("balance-sit-table", adjustment="internal"), "[with the built-in weight]"),
        (example("balance-cg-18-room-known", adjusted="true"), "[Adjusted just before the calibration]: sì"),
    ],
)
def test_an_adjustment_that_the_sheet_records_is_printed(document, fact):
    assert fact in whole_text(issued(document, as_found=measured(document)))


@pytest.mark.parametrize(
    "document", [*map(five_loads, ("balance-sit", "balance-cg-18")), example("balance-sit-polynomial", degree=4)]
)
def test_one_decimal_sign_one_way_to_write_a_millionth_and_a_head_on_every_column(document):
    content = issued(document)
    printed = whole_text(content).partition("## Risultati")[2]
    assert re.findall(r"\d\.\d|ppm", printed) == []
    assert "× 10^{−6} K^{−1}" in printed
    for table in html.fromstring(html_parts(content)[0]).find_class("data"):
        heads = [head.text_content().strip() for head in table.xpath("thead/tr/*")]
        assert all(heads)
        assert len(heads) == len(table.xpath("tbody/tr[1]/*"))


def places(scheme, supports=""):
    """Each number's place, as the signs of its distance to the right of the centre and behind it."""
    svg = html.fromstring(positions_svg(scheme, supports))
    found = {int(one.text): (float(one.get("x")), 4 - float(one.get("y"))) for one in svg.iter("text")}
    return [tuple((part > 0) - (part < 0) for part in found[number]) for number in range(1, len(found) + 1)]


@pytest.mark.parametrize(
    ("scheme", "supports", "expected"),
    [
        ("four-zones", "", [(0, 0), (-1, -1), (-1, 1), (1, 1), (1, -1)]),
        ("three-zones", "", [(0, 0), (-1, -1), (0, 1), (1, -1)]),
        ("supports", "6", [(0, 0), (-1, -1), (-1, 1), (0, 1), (1, 1), (1, -1), (0, -1)]),
        ("supports", "5", [(0, 0), (-1, -1), (-1, 1), (0, 1), (1, 1), (1, -1)]),
        ("hook", "", [(-1, -1), (-1, 1), (1, 1), (1, -1)]),
        ("rail", "", [(0, 0), (-1, 0), (1, 0)]),
        ("vessel", "3", [(-1, -1), (0, 1), (1, -1)]),
    ],
)
def test_positions_run_clockwise_from_the_front_left(scheme, supports, expected):
    assert places(scheme, supports) == expected


@pytest.mark.parametrize("scheme", ["supports", "vessel"])
@pytest.mark.parametrize("supports", [2, 3, 7, 40])
def test_positions_neither_overlap_nor_leave_the_drawing(scheme, supports):
    svg = html.fromstring(positions_svg(scheme, str(supports))).find("svg")
    left, top, width, height = map(float, svg.get("viewbox").split())
    centres = [complex(float(one.get("cx")), float(one.get("cy"))) for one in svg.xpath("g/circle")]
    assert len(centres) == supports + (scheme == "supports")
    assert min(abs(one - other) for index, one in enumerate(centres) for other in centres[:index]) > 16
    assert all(left + 8 < one.real < left + width - 8 and top + 8 < one.imag < top + height - 8 for one in centres)


@pytest.mark.parametrize("slug", ["balance-sit", "balance-cg-18"])
def test_the_diagram_is_printed_if_eccentricity_was_tested(slug):
    document = five_loads(slug)
    assert 'class="positions"' in html_parts(issued(document))[0]
    del document["tables"]["eccentricity"], document["parameters"]["eccentricity_load"]
    document["parameters"] |= {"eccentricity_scheme": "none", "eccentricity_reason": "A fixed cup"}
    untested = html_parts(issued(document))[0]
    assert 'class="positions"' not in untested
    assert "A fixed cup" in untested
