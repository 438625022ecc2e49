"""Reading a DCC in tests, and holding it against PTB's schema and schematron."""

import re
from decimal import Decimal

import pytest
from dcclib.validation import SchematronValidator, XsdValidator
from lxml import etree

from certificates.documents.dcc import render_dcc

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si", "ds": "http://www.w3.org/2000/09/xmldsig#"}
# From PTB's good-practice examples, its list of basic refTypes and its terms for balances.
REF_TYPES = {
    *(f"basic_{name}Value" for name in ("nominal", "reference", "measured")),
    *(f"basic_{name}" for name in ("measurementError", "conformity", "uncertainty", "normalUsed", "recalibration")),
    *(f"basic_{quantity}{end}" for quantity in ("temperature", "humidityRelative") for end in ("", "Min", "Max")),
    *(f"basic_{limit}Limit{end}" for limit in ("tolerance", "acceptance") for end in ("Lower", "Upper")),
    *(f"NAWI_{test}Measurement" for test in ("repeatability", "eccentricity")),
}


def found(tree, path):
    return [node if isinstance(node, str) else node.text for node in tree.xpath(path, namespaces=NAMES)]


def figures(tree, path):
    return [[Decimal(figure) for figure in listed.split()] for listed in found(tree, path)]


@pytest.fixture(scope="session")
def dcc_faults():
    schema, schematron = XsdValidator.from_auto_detection(), SchematronValidator.for_dcc()

    def check(xml):
        source = xml.decode().split("?>", 1)[1]
        # The schematron refuses every empty element, and no XML signature is without them.
        reports = schematron.validate_str(re.sub("(?s)<ds:Signature .*</ds:Signature>", "", source))
        errors = [one for one in (*reports.failed_assertions, *reports.successful_reports) if one.role == "error"]
        return [vars(error) for error in (*(schema.validate_str(source).errors or ()), *errors)]

    return check


@pytest.fixture
def valid_dcc(dcc_faults):
    """The parsed DCC of a content. It also checks what the validators do not: refTypes, and the lengths of lists."""

    def parsed(content):
        xml = render_dcc(content)
        assert dcc_faults(xml) == []
        tree = etree.fromstring(xml)
        assert {name for names in found(tree, "//@refType") for name in names.split()} <= REF_TYPES
        for table in tree.iterfind(".//dcc:list", NAMES):
            lists = found(table, ".//*[not(*) and contains(local-name(), 'XMLList') and local-name() != 'unitXMLList']")
            assert len({len(column.split(" ")) for column in lists}) == 1
        return tree

    return parsed
