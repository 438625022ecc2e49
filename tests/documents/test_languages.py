"""A certificate in one language: that of its format, or English."""

from dataclasses import replace

import pytest
from lxml import html

from certificates.amendment.services import amend
from certificates.documents.label import render_label
from certificates.documents.pdf import html_parts, render_pdf
from certificates.issuing.content import draft_of
from certificates.issuing.services import approve
from certificates.models import Certificate
from instruments.sessions.services import submit
from laboratory.errors import Stale
from tests.support import contents
from tests.support.dcc import found
from tests.support.pages import pdf_text
from tests.support.people import PASSWORD
from tests.support.review import edited, saved


def words_of(content, without=""):
    pages = [html.fromstring(part) for part in html_parts(content)]
    for part in (one for page in pages for one in page.find_class(without)):
        part.drop_tree()
    return [" ".join(page.body.itertext()).split() for page in pages]


@pytest.mark.parametrize("procedure", contents.DEMOS)
def test_one_language_is_the_two_without_the_english_and_english_is_the_same_in_either_format(procedure):
    both = contents.issued(contents.DEMOS[procedure])
    local, stripped = words_of(replace(both, languages="local")), words_of(both, without="english")
    assert list(map("".join, local)) == list(map("".join, stripped))
    english = [replace(both, languages="english", format=format) for format in ("sit", "dkd")]
    assert not any('class="english"' in part or "<math" in part for one in english for part in html_parts(one))
    sit, dkd = (words_of(one) for one in english)
    assert sit[1:] == dkd[1:]  # the notes on use
    assert not {"Cliente", "di", "Auftraggeber", "der"} & {*sit[0], *dkd[0]}


@pytest.mark.parametrize(
    ("format", "languages", "code", "printed", "absent"),
    [
        ("sit", "local", "it", ["Pagina 1 di", "Cliente", "100,25"], ["Page ", "Customer", "calibrated"]),
        ("dkd", "local", "de", ["Seite 1 von", "Auftraggeber", "100,25"], ["Page ", "Customer", "calibrated"]),
        ("dkd", "english", "en", ["Page 1 of", "Customer", "100.25", "calibrated"], ["Seite", "kalibriert", "100,25"]),
    ],
)
def test_pdf_label_and_dcc_are_in_that_language_alone(format, languages, code, printed, absent, valid_dcc):
    content = contents.issued(contents.gauge((100, 100.25), u="0.1"), format=format, languages=languages)
    content = replace(content, laboratory=replace(content.laboratory, country=""))
    text = pdf_text(render_pdf(content)) + pdf_text(render_label(content))
    assert [one for one in printed + absent if one in text] == printed
    tree = valid_dcc(content)
    assert found(tree, "//dcc:usedLangCodeISO639_1 | //dcc:mandatoryLangCodeISO639_1") == [code, code]
    assert set(found(tree, "//@lang")) == {code}
    assert found(tree, "//dcc:countryCodeISO3166_1") == [{"sit": "IT", "dkd": "DE"}[format]]


def test_the_laboratorys_own_statement_is_never_dropped_for_its_language():
    content = contents.issued(contents.gauge((1, 1)), languages="english")
    for statement, printed in (({"it": "Nostro", "en": "Ours"}, {"Ours"}), ({"it": "Nostro"}, {"Nostro"})):
        (words,) = words_of(replace(content, laboratory=replace(content.laboratory, statement=statement)))
        assert {"Nostro", "Ours"} & set(words) == printed


def test_a_certificate_and_its_amendment_keep_their_languages(
    laboratory, issued, submitted, technician, quality_manager
):
    saved(laboratory, certificate_languages="english")
    original, second, waiting = issued(), issued(), submitted()
    saved(laboratory, certificate_languages="both")
    with pytest.raises(Stale, match="English alone → the format's language and English"):
        approve(quality_manager, waiting, PASSWORD)
    draft = edited(technician, amend(quality_manager, original, "A remark"), remarks="Levelled")
    content = approve(quality_manager, submit(technician, draft), PASSWORD).content
    assert (Certificate.objects.get(pk=original.pk).content.language, content.language) == ("en", "en")
    assert content.amendment.changes == "Remarks (– → Levelled)"
    assert draft_of(amend(quality_manager, second, "Both", from_register=["laboratory"])).is_bilingual
