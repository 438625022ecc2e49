"""The trials are made without the lock and are remembered, and still vouch only for what is numbered."""

import pytest
from django.urls import reverse

from certificates.issuing import printability, services
from certificates.models import Counter
from laboratory.errors import Stale
from tests.support.pages import text
from tests.support.review import digest_of, edited
from uncertainty.reporting.tables import overall_outcome


def test_what_changes_during_the_trials_gets_no_number(submitted, customer, technician, quality_manager, monkeypatch):
    session, tries = submitted(), services.printing_findings
    reviewed = digest_of(session)
    edited(technician, customer, name="Other Customer")

    def put_back_meanwhile(*given):
        edited(technician, type(customer).objects.get(), name="Test Customer")
        return tries(*given)

    monkeypatch.setattr(services, "printing_findings", put_back_meanwhile)
    with pytest.raises(Stale):  # the digest is the reviewed one again, but another name was tried
        services.issue(quality_manager, session, {}, digest=reviewed)
    assert not Counter.objects.exists()


def test_figures_are_rounded_anew_under_other_terms(submitted):
    session = submitted(specification={"limits": "±0.1 g"})
    loose = services.draft_of(session)
    assert services.draft_of(session, rounded=loose).measurement is loose.measurement
    session.specification = {"limits": "±0.001 g"}  # the correction at 4000 g is −0.033 g
    assert (overall_outcome(loose.tables), overall_outcome(services.draft_of(session, rounded=loose).tables)) == (
        "pass",
        "fail",
    )


def test_a_print_is_tried_again_for_other_content(submitted, customer, technician, quality_manager, monkeypatch):
    def findings():
        return list(printability.printing_findings(services.draft_of(type(session).objects.get()), quality_manager))

    def unprintable(_content):
        raise ValueError("No layout")

    session = submitted()
    assert findings() == []
    monkeypatch.setattr(printability, "html_parts", unprintable)
    assert findings() == []
    edited(technician, customer, name="Never Printed")
    assert findings() == findings() == ["No layout"]


def test_checks_that_pass_are_in_the_readers_language(submitted, quality_manager, client_of):
    url, client = reverse("session-review", args=[submitted().pk]), client_of(quality_manager)
    german, english = (client.get(url, headers={"Accept-Language": language}) for language in ("de", "en"))
    assert english.context["digest"] == german.context["digest"]
    for check in english.context["checks"]:
        assert (check.title in text(english), check.title in text(german)) == (True, False)
