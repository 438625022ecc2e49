"""A certificate of release 0.1.0 keeps the figures that it printed, which that release wrote to the fixture."""

import json
from pathlib import Path

import pytest

from calibration_lab.operations.verification.figures import printed_difference
from certificates.documents.content import Content
from certificates.documents.exports import result_sheets
from certificates.documents.pdf import results_page
from tests.support.contents import measured
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting.terms import Terms

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures" / "release-0.1.0.figures").read_text("utf-8"))


def contents(case):
    """As release 0.1.0 stored it, and as it is issued today."""
    today = Content(
        measurement=measured(all_examples()[case["example"]].document), terms=Terms.from_json(case["terms"])
    )
    return Content.from_json({name: value for name, value in today.to_json().items() if name != "version"}), today


@pytest.mark.parametrize("case", RELEASED, ids=lambda case: case["example"])
def test_its_export_and_its_marks_are_as_they_were(case):
    content, _today = contents(case)
    rows = (row[1:-1] for rows in result_sheets(content).values() for row in rows[1:])
    assert [" | ".join("" if cell is None else str(cell) for cell in row) for row in rows] == case["rows"]
    assert [point.outside_scope for table in content.tables for point in table.points] == case["outside"]
    assert "<table" in results_page(content)


@pytest.mark.parametrize(
    ("index", "difference"),
    [
        (-1, "the decision was pass and is now fail"),
        (-3, "the result was 0.00010 and is now 0.00015"),
        (-4, "the decision at 0 g was fail and is now none"),
    ],
)
def test_what_today_would_be_printed_otherwise_is_named(index, difference):
    then, today = contents(RELEASED[index])
    assert printed_difference(then.tables, today.tables) == difference
    assert printed_difference(today.tables, today.tables) is None
