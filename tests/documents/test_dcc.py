import re
from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from dcclib.validation import SchematronValidator, XsdValidator
from lxml import etree, html

from certificates.documents.content import Amendment, Party, draft_content
from certificates.documents.dcc import render_dcc
from certificates.documents.dsi import dsi_unit
from certificates.documents.pdf import html_parts
from tests.support.contents import DEMOS, gauge, issued, measured
from uncertainty.procedures import evaluate
from uncertainty.reporting.terms import ScopeLine, Specification, Terms

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
CALIBRATIONS = [slug for slug in DEMOS if slug != "proof-strength"]
# From PTB's good-practice examples and its list of basic refTypes.
REF_TYPES = {
    *(
        "referenceValue",
        "measuredValue",
        "measurementError",
        "conformity",
        "uncertainty",
        "normalUsed",
        "recalibration",
    ),
    *(quantity + end for quantity in ("temperature", "humidityRelative") for end in ("", "Min", "Max")),
    *(limit + end for limit in ("toleranceLimit", "acceptanceLimit") for end in ("Lower", "Upper")),
}


def found(tree, path):
    return [node if isinstance(node, str) else node.text for node in tree.xpath(path, namespaces=NAMES)]


@pytest.fixture(scope="module")
def faults():
    schema, schematron = XsdValidator.from_auto_detection(), SchematronValidator.for_dcc()

    def check(xml):
        source = xml.decode().split("?>", 1)[1]
        reports = schematron.validate_str(source)
        errors = [
            report for report in (*reports.failed_assertions, *reports.successful_reports) if report.role == "error"
        ]
        return [vars(error) for error in (*(schema.validate_str(source).errors or ()), *errors)]

    return check


@pytest.fixture
def valid(faults):
    def parsed(content):
        xml = render_dcc(content)
        assert faults(xml) == []
        tree = etree.fromstring(xml)
        assert set(found(tree, "//@refType")) <= {f"basic_{name}" for name in REF_TYPES}
        for table in tree.iterfind(".//dcc:list", NAMES):
            columns = found(
                table, ".//*[not(*) and contains(local-name(), 'XMLList') and local-name() != 'unitXMLList']"
            )
            assert len({len(column.split(" ")) for column in columns}) == 1
        return tree

    return parsed


def test_the_validators_can_fail(faults):
    xml = render_dcc(issued(gauge((1, 1))))
    assert faults(xml.replace(b">laboratory<", b">kitchen<"))
    assert faults(xml.replace(b'lang="it"', b'lang="fr"'))


@pytest.mark.parametrize("slug", CALIBRATIONS)
def test_every_method_is_valid_and_has_the_figures_of_the_pdf(slug, valid):
    content = issued(DEMOS[slug])
    tree = valid(content)
    page = html.fromstring(html_parts(content)[0])
    printed = [
        [cell.text_content().replace(",", ".").replace("−", "-") for cell in row]
        for row in page.xpath("//div[contains(@class, 'result-table')]//tbody/tr")
    ]
    rows = []
    for table in tree.iterfind(".//dcc:result/dcc:data/dcc:list", NAMES):
        result = table.xpath("dcc:quantity[.//si:expandedMUXMLList]", namespaces=NAMES)[0]
        stated_U = found(table, "dcc:quantity[starts-with(*/dcc:content[@lang='en'], 'Relative exp')]//si:valueXMLList")
        stated_U += found(result, ".//si:valueExpandedMUXMLList")
        columns = found(result, ".//si:valueXMLList")[0], stated_U[0], found(result, ".//si:coverageFactorXMLList")[0]
        rows += zip(*(column.split() for column in columns), strict=True)
    assert len(rows) == sum(len(table.points) for table in content.tables) > 0
    following = iter(printed)  # the PDF has further tables between these
    for row in rows:
        assert any(f" {' '.join(row)} " in f" {' '.join(cells)} " for cells in following), row
    assert not found(tree, "//si:hybrid")


def test_a_correction_is_also_given_as_the_error(valid):
    tree = valid(issued(DEMOS["balance-sit"], format="dkd"))
    error = "//dcc:quantity[@refType='basic_measurementError']"
    assert found(tree, f"{error}//si:valueXMLList") == [
        "0.000 0.003 0.007 0.015 0.004 0.014 0.009 0.008 0.016 0.020 0.033"
    ]
    assert found(tree, f"{error}//si:unitXMLList") == [r"\gram"]
    assert found(tree, "//*[@refType='basic_temperatureMax']//si:valueXMLList") == ["20.2"]
    assert found(tree, "//dcc:usedLangCodeISO639_1") == ["de", "en"]


def test_conformity_scope_amendment_and_adjustment(valid):
    terms = Terms(
        scope=(ScopeLine(lowest=D(0), highest=D(10), unit="mm", relative=D("0.3")),),
        specification=Specification(upper=D(10), rule="four_outcomes"),
    )
    amendment = Amendment(replaces="2026-0007", changes="A <name>", reason="A slip", replaced_sha256="ab" * 32)
    content = issued(gauge((5, 9), (10, 4), (20, 13)), terms=terms, amendment=amendment, due_on=date(2027, 3, 1))
    tree = valid(replace(content, as_found=measured(gauge((5, 11)))))
    assert found(tree, "//dcc:status") == ["beforeAdjustment", "afterAdjustment"]
    assert found(tree, "//dcc:conformityXMLList") == ["conditionalFail", "conditionalPass pass fail"]
    assert found(tree, "//dcc:statement/dcc:conformity") == ["fail"]
    assert found(tree, "//si:valueExpandedMUXMLList")[-1] == "2.0 3.0 2.0"
    assert found(tree, "//*[@refType='basic_acceptanceLimitUpper']//si:valueXMLList")[-1] == "8.0 7.0 8.0"
    assert found(tree, "//dcc:validXMLList") == ["false false true", "false true false"]
    assert found(tree, "//dcc:replacedUniqueIdentifier | //dcc:previousReport/dcc:value") == ["2026-0007", "ab" * 32]
    assert "A <name>" in found(tree, "//dcc:statement//dcc:content")
    assert found(tree, "//dcc:calibrationLaboratoryCode") == ["LAT 999"]


def test_a_bare_draft_and_odd_text_are_valid(valid):
    document = gauge((1, 1))
    assert found(valid(draft_content(document, evaluate(document))), "//dcc:uniqueIdentifier") == ["DRAFT"]
    tree = valid(issued(document, customer=Party(name="]]><a>&\x0b", email=" ", country="?"), order=" 7\n"))
    assert found(tree, "//dcc:customer/dcc:name/*") == ["]]><a>&\ufffd"]
    assert not re.search("(?i)accredit|LAT 999", etree.tostring(tree).decode())


@pytest.mark.parametrize(
    ("unit", "written"),
    [
        ("kg", r"\kilogram"),
        ("t", r"\tonne"),
        ("µg", r"\micro\gram"),
        ("MN", r"\mega\newton"),
        ("daN", r"\deca\newton"),
        ("µm", r"\micro\metre"),
        ("mV/V", r"\milli\volt\volt\tothe{-1}"),
        ("(mV/V)/kN", r"\milli\volt\volt\tothe{-1}\kilo\newton\tothe{-1}"),
        ("N/mm²", r"\newton\milli\metre\tothe{-2}"),
        ("pC", r"\pico\coulomb"),
        ("kΩ", r"\kilo\ohm"),
        ("degC", r"\degreecelsius"),
        ("1/K", r"\kelvin\tothe{-1}"),
        ("", r"\one"),
        ("lbf", None),
        ("digits", None),
    ],
)
def test_units(unit, written):
    assert dsi_unit(unit) == written


def test_a_unit_outside_the_si_follows_its_si_equivalent(valid):
    tree = valid(issued(gauge((1, 10), unit="inch", u="0.5")))
    result = "//*[@refType='basic_measuredValue']/si:hybrid"
    assert found(tree, f"{result}//si:unitXMLList") == [r"\metre", "|inch"]
    assert [D(value) for value in found(tree, f"{result}//si:valueXMLList")] == [D("0.254"), 10]
    assert [D(U) for U in found(tree, f"{result}//si:valueExpandedMUXMLList")] == [D("0.0254"), 1]
