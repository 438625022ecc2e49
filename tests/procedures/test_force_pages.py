"""What the results pages of the force methods say."""

import re
from decimal import Decimal

import pytest
from django.utils.html import strip_tags

from tests.support.forces import example, perfect, with_negative_forces
from uncertainty.presentation.report import results_html
from uncertainty.presentation.wording import document_language
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.reporting.terms import NO_TERMS, ScopeLine, Terms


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
            ["00 30 100 Reproducibility; Reversibility", "20 0.40026 0.40028 0.40005", "20 0.067 0.005 −0.001"],
        ),
        ("force-machine-build-up", [" 0.050 2 ", "from 0.05 % to 0.5 %"]),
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
        assert "100 Vergleichpräzision; Umkehrspanne Reproducibility;" in page(example("force-iso-376-case-d"))


def test_a_creep_test_is_stated():
    document = perfect(case="C")
    document["tables"]["creep"] = [{"after_30_s": "1000", "after_300_s": "1000.3"}]
    text = page(document)
    assert "Creep c = 0.030 %" in text
    assert "00 – – not reached: Creep 0.5 10 100" in text
    assert "No creep test" not in text


def test_a_straight_line_through_negative_forces():
    text = page(with_negative_forces(perfect(degree=1)))
    assert "Xa = a1 F a1 = −1.0000000 × 101 F = b1 X b1 = −1.0000000 × 10−1 " in text
    assert "In these equations the force is negative." in text


def test_a_negative_intercept_stands_in_brackets():
    # From 60 kN on, W grows with the force, so every line that fits U passes below the origin.
    document = perfect(range(60, 101, 10), case="B")
    for step, row in enumerate(document["tables"]["steps"]):
        row["x2"] += step
    assert re.search(r"\|F\| \+ \(−0\.\d+ kN\) ", page(document))


@pytest.mark.parametrize(("given", "words"), [("00", "machine as recommended"), ("1", "machine not as recommended")])
def test_the_check_against_table_5_is_stated(given, words):
    assert f"{words} by DKD-R 3-9 for a machine of type A" in page(
        example("force-dkd-force-model", reference_class=given)
    )


def test_the_unit_of_the_transfer_coefficient_brackets_a_quotient():
    assert "E = −3909.30 (mV/V)/kN" in page(example("force-dkd-transfer-model", signal_unit="mV/V"))


def test_overlapping_transfer_standards_are_named():
    document = example("force-machine-lever")
    (row,) = document["tables"]["half_widths"]
    document["tables"]["half_widths"] = [row | {"transfer_standard": name} for name in ("Z_{4} <b>", "C18")]
    text = page(document)
    assert "the least favourable result is stated" in text
    assert "100 Z_{4} &lt;b&gt; 0.010 0.0050" in text
