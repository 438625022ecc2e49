from datetime import UTC, datetime

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from calibration_lab.operations.verification import verify
from certificates.documents.label import render_label
from certificates.issuing.services import approve
from certificates.models import Certificate, Counter
from certificates.numbering.services import change_numbering
from laboratory.errors import Forbidden
from laboratory.models import AuditEntry, Laboratory
from laboratory.triggers import triggers_lifted
from tests.support import contents
from tests.support.pages import form_values, pdf_text, text
from tests.support.people import PASSWORD


@pytest.fixture
def year(laboratory):
    return laboratory.today().year


@pytest.fixture
def number_by(administrator):
    def change(pattern, start=None, prefix="", by=administrator):
        profile = Laboratory.current()
        profile.number_pattern, profile.starting_number, profile.number_prefix = pattern, start, prefix
        change_numbering(by, profile)

    return change


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{NNN}/{YY}.{MM}", ["LAT-120/{yy}.12", "LAT-121/{yy}.12", "LAT-001/{next_yy}.01"]),
        ("K {NN}", ["LAT-K 120", "LAT-K 121", "LAT-K 122"]),
    ],
)
def test_only_a_pattern_with_the_year_starts_again(
    pattern, expected, number_by, submitted, quality_manager, year, monkeypatch
):
    sessions, found = [submitted() for _count in range(3)], []
    old, new = datetime(year, 12, 31, 22, 59, tzinfo=UTC), datetime(year, 12, 31, 23, tzinfo=UTC)  # Rome is at UTC+1
    number_by(pattern, 120, "LAT-")
    for session, moment in zip(sessions, (old, old, new), strict=True):
        monkeypatch.setattr(timezone, "now", lambda moment=moment: moment)
        found.append(approve(quality_manager, session, PASSWORD).number)
    assert found == [one.format(yy=year % 100, next_yy=year % 100 + 1) for one in expected]
    assert list(verify()) == []


def test_no_pattern_gives_a_number_twice(number_by, issued, year):
    numbers = [issued().number, issued().number]
    number_by(f"{year}-{{NNNN}}")
    numbers.append(issued().number)
    number_by("{YYYY}-{NNNN}")
    numbers.append(issued().number)
    assert numbers == [f"{year}-000{serial}" for serial in (1, 2, 3, 4)]
    assert list(verify()) == []


def test_a_starting_number_can_be_put_right_until_it_is_used_and_never_goes_back(number_by, issued):
    number_by("{N}", 1200)
    number_by("{N}", 120)
    assert issued().number == "120"
    assert AuditEntry.objects.get(action="numbers-passed-over").after == {"year": 0, "from": 1, "to": 119}
    for start in (0, 7, 120, 10_000_000):
        with pytest.raises(ValidationError, match="from 121 to 9999999"):
            number_by("{N}", start)


def test_verify_finds_a_gap_after_a_starting_number(number_by, issued):
    number_by("{N}", 120)
    first = issued()
    Counter.objects.update(last=121)
    assert issued().number == "122"
    (finding,) = verify()
    assert "2 certificates and 119 numbers passed over, up to 122" in str(finding)
    with triggers_lifted():
        Certificate.objects.filter(pk=first.pk).update(serial=5)
    assert any("1 to 119 were passed over" in str(finding) for finding in verify())


def test_a_bad_pattern_is_refused_with_its_cause(number_by, quality_manager):
    causes = {
        "{YYYY}": "running number once",
        "{N}-{NN}": "running number once",
        "{year}-{NN}": "Braces",
        "{N}{0.__class__}": "Braces",
        "{NNNNNNNNN}": "Braces",
        "-{N}": "do not begin",
        "<b>{N}": "Use letters",
        "A\\{N}": "Use letters",
        "A  {N}": "Use letters",
        "A" * 21 + "{N}": "too long",
    }
    for pattern, cause in causes.items():
        with pytest.raises(ValidationError, match=cause):
            number_by(pattern)
    with pytest.raises(Forbidden):
        number_by("{N}", by=quality_manager)


@pytest.mark.parametrize("number", ["WMWMWM/2026/0057", "ABCDEFGHIJKLKALIBRIERSCHEIN/2026/0000057"])
def test_a_long_number_leaves_room_on_the_label(number):
    label = render_label(contents.issued(contents.gauge((1, 1)), number=number))
    assert f"{number}2026-03-10" in contents.pages(label)[0].replace(" ", "")


def test_the_preview_saves_nothing_and_shows_what_is_then_issued(administrator, client_of, issued, year):
    client = client_of(administrator)
    page = client.get("/numbering/")
    assert f"{year}-0001, {year}-0002, {year}-0003" in text(page)
    typed = form_values(page) | {"number_pattern": "{NNN}/{YYYY}", "starting_number": "57"}
    shown = text(client.post("/numbering/", typed | {"preview": ""}))
    assert f"057/{year}, 058/{year}, 059/{year} Next year 001/{year + 1}" in shown
    assert Laboratory.current().starting_number is None
    assert "running number once" in text(client.post("/numbering/", typed | {"number_pattern": "A", "preview": ""}))
    assert client.post("/numbering/", typed).status_code == 302
    certificate = issued()
    assert certificate.number == f"057/{year}"
    assert client.post("/numbering/", form_values(client.get("/numbering/"))).status_code == 302
    assert client.get("/search/", {"q": certificate.number}).url == certificate.get_absolute_url()
    for kind in ("pdf", "dcc", "csv", "xlsx", "label"):
        response = client.get(f"/certificates/{certificate.pk}/{kind}/")
        assert f"057-{year}." in response["Content-Disposition"]
        assert kind not in ("pdf", "label") or certificate.number in pdf_text(response.content)
