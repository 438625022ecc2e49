"""What holds for the print of every method."""

import io
import re

import pytest
from fontTools.ttLib import TTFont
from lxml import html

from certificates.documents.pdf import html_parts
from laboratory.printing.fonts import font_bytes
from tests.support.contents import DEMOS, issued
from tests.support.layout import outside_the_margins, page_boxes
from uncertainty.presentation.transcript import transcript
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting.terms import Terms

SHOWN = {example.document["procedure"]: example for example in all_examples().values() if example.demo}


def with_four_outcomes(slug, certificate_format):
    terms = SHOWN[slug].terms
    specification = terms.get("specification") and terms["specification"] | {"rule": "four_outcomes"}
    return issued(
        DEMOS[slug], format=certificate_format, terms=Terms.from_json(terms | {"specification": specification})
    )


@pytest.mark.parametrize("certificate_format", ["sit", "dkd"])
@pytest.mark.parametrize("slug", SHOWN)
def test_all_fits_the_page_and_no_heading_is_parted_from_its_table(slug, certificate_format):
    content = with_four_outcomes(slug, certificate_format)
    for page in page_boxes(content):
        assert outside_the_margins(page) == []
        boxes = [box for box in page.children[0].descendants() if box.element is not None]
        texts = [box for box in boxes if getattr(box, "text", "").strip()]
        assert not [box for box in boxes if box.element_tag in ("h2", "h3") and texts[-1] in box.descendants()]
        if any(box.text == "Decision on this tolerance" for box in texts):
            assert any(box.text == "Decision" for box in texts)


@pytest.mark.parametrize("name", all_examples())
def test_one_decimal_sign_one_way_to_write_a_power_and_a_head_on_every_column(name):
    example = all_examples()[name]
    for part in html_parts(issued(example.document, format="dkd", terms=Terms.from_json(example.terms or {}))):
        text = re.sub(r"(?s)Verfahren \[Method\].*?\n|cg-18 v4\.0", "", transcript(part))
        assert re.findall(r".{0,30}\d\.\d.{0,30}", text) == []
        assert re.findall(r"\d[eE][-+−]?\d|10⁻|·\s?10\^", text) == []
        for table in html.fromstring(part).xpath("//table[contains(@class, 'data')]"):
            heads = [head.text_content().strip() for head in table.xpath("thead/tr[last()]/*")]
            assert all(heads)
            assert len(heads) == len(table.xpath("tbody/tr[1]/*"))
            for column, head in enumerate(heads, 1):
                if re.search(r"(^|\s)k$", head):
                    factors = [cell.text_content() for cell in table.xpath(f"tbody/tr/*[{column}]")]
                    assert len({len(k.partition(",")[2]) for k in factors if k != "–"}) <= 1


def test_a_and_v_have_shapes_of_their_own_in_symbols_but_not_in_the_english_text():
    symbols, english = (TTFont(io.BytesIO(font_bytes(face))) for face in ("symbols", "italic"))

    def outline(font, letter):
        return list(font["glyf"][font.getBestCmap()[ord(letter)]].getCoordinates(font["glyf"])[0])

    assert [outline(symbols, letter) == outline(english, letter) for letter in "avανU"] == [0, 0, 1, 1, 1]
