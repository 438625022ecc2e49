"""What the results pages of the force methods say."""

import copy
import re
from decimal import Decimal

import pytest
from django.utils.html import strip_tags

from uncertainty.presentation.report import results_html
from uncertainty.presentation.wording import document_language
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting.terms import NO_TERMS, ScopeLine, Terms


def example(name, **parameters):
    document = copy.deepcopy(all_examples()[name].document)
    document["parameters"] |= parameters
    return document


def page(document, terms=NO_TERMS):
    html = results_html(get_procedure(document["procedure"]), read(document), evaluate(document).results, terms)
    return re.sub(r"\s+", " ", strip_tags(re.sub("</(td|th|div)>", " ", html)))


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        (
            "force-dkd-force-model",
            ["the whole observed span", "at most 1.1 %", "4 −15582 −15585 −15608 −15504 −15597 −15528", "−39154 – "],
        ),
        ("force-dkd-transfer-model", ["E = −3909.30 pC/kN", "divide this deflection"]),
        (
            "force-iso-376-case-d",
            ["00 30 kN … 100 kN Reproducibility Reversibility", "20 0.40026 0.40028 0.40005", "20 0.067 0.005 −0.001"],
        ),
        ("force-machine-build-up", ["at most 0.050 %", "from 0.05 % to 0.5 %"]),
    ],
)
def test_the_page_holds_the_figures_of_the_example(name, phrases):
    text = page(example(name))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_shortened_sequence_names_its_type_test():
    spans = dict.fromkeys(("type_repeatability", "type_reproducibility", "type_reversibility"), "0.001")
    text = page(example("force-dkd-force-model", sequence="rising", type_test="TT 1.2 <b>", **spans))
    assert "were not measured on this item. They come from the type test “TT 1.2 &lt;b&gt;”" in text


def test_specific_forces_get_no_curve():
    text = page(example("force-iso-376-case-d", case="A"))
    assert "No creep test was made" in text
    assert "its inverse" not in text


def test_the_interval_follows_an_uncertainty_raised_to_the_cmc():
    scope = ScopeLine(lowest=Decimal(0), highest=Decimal(10), unit="kN", absolute=Decimal(0), relative=Decimal("0.02"))
    assert "† 2.0 2 −3902.7 0.19 2.2 " in page(example("force-dkd-force-model"), Terms(scope=(scope,)))


def test_what_limits_a_class_is_translated():
    with document_language("de"):
        assert "100 kN Vergleichpräzision Reproducibility Umkehrspanne" in page(example("force-iso-376-case-d"))
