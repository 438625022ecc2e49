"""Giving a tolerance, and the particulars that a certificate must state, on the pages and over the API."""

import pytest
from django.urls import reverse

from instruments.editing.services import CellEdit, edit_cells


def give(client, session, limits, language="en", **fields):
    form = {"based_on": session.version, "limits": limits, "rule": "simple", "guard_factor": "1"} | fields
    answer = client.post(reverse("session-tolerance", args=[session.pk]), form, headers={"Accept-Language": language})
    session.refresh_from_db()
    return answer


def test_one_field_takes_a_tolerance_and_a_blank_removes_it(technician, measured, client_of):
    session, client = measured(), client_of(technician)
    give(client, session, "+-(0,0001 % + 2 digits)", judged="mean")
    assert (session.specification["limits"], session.specification["judged"]) == ("+-(0.0001 % + 2 digits)", "mean")
    assert "the mean" in client.get(reverse("session-review", args=[session.pk])).text
    give(client, session, " ")
    assert session.specification is None


@pytest.mark.parametrize(
    ("limits", "cause"),
    [("5 mg", "cannot be read as a tolerance"), ("±1,000 mg", "1,000"), ("3 to -1 mg", "must be below the upper")],
)
def test_a_doubtful_tolerance_is_refused_and_stays_in_its_field(technician, measured, client_of, limits, cause):
    session = measured()
    form = give(client_of(technician), session, limits).context["form"]
    assert cause in form.errors["limits"][0]
    assert (form["limits"].value(), session.specification) == (limits, None)


def test_the_released_fields_still_give_a_tolerance_which_the_one_field_then_shows(technician, measured, client_of):
    session, client = measured(), client_of(technician)
    give(client, session, "", lower="-0.05", upper="0.5", relative="on")
    assert [session.specification[end] for end in ("lower", "upper")] == ["-0.0005", "0.005"]
    form = client.get(reverse("session-tolerance", args=[session.pk])).context["form"]
    assert form["limits"].value() == "-0.05 … 0.5 % of value"


def test_the_api_takes_limits_or_both_ends_but_not_both(technician, measured, api_of):
    session, api = measured(), api_of(technician)

    def patch(**specification):
        path = f"sessions/{session.pk}/"
        return api.patch(path, {"specification": specification}, If_Match=api.get(path)["ETag"])

    assert patch(limits="±20 mg", judged="mean").json()["specification"]["judged"] == "mean"
    assert patch(lower="-1", upper="1").json()["specification"]["limits"] == ""
    assert [patch(**given).status_code for given in ({"limits": "±1", "upper": "1"}, {"limits": "1"})] == [400, 400]


@pytest.mark.parametrize(("procedure", "name"), [("balance-sit", "place_of_use"), ("force-iso-376", "direction")])
def test_the_pages_require_a_particular_and_the_api_only_warns(
    technician, measured, client_of, api_of, procedure, name
):
    session, client = measured(procedure), client_of(technician)
    revision = session.readings.filter(table="parameters").latest("revision").revision
    edit_cells(
        technician,
        session,
        [CellEdit(table="parameters", row=1, column=name, value=None, based_on=revision)],
        "Unknown",
    )
    page = client.post(reverse("session-submit", args=[session.pk]), follow=True).text
    session.refresh_from_db()
    assert session.is_draft
    assert "Fill these in on the sheet" in page
    assert api_of(technician).post(f"sessions/{session.pk}/submit/").status_code == 200
    session.refresh_from_db()
    assert (session.status, len(session.evaluation.warnings) > 0) == ("in_review", True)
