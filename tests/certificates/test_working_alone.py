import pytest
from django.test import Client

from calibration_lab.home.first_steps import first_steps
from certificates.issuing.services import NotReleased, approve
from certificates.models import ScopeEntry
from certificates.scope.services import save_scope_record
from laboratory.models import AuditEntry, Laboratory, User
from tests.support.pages import form_values, text
from tests.support.people import PASSWORD
from tests.support.review import approve_from, edited, review_page, saved


def test_one_person_approves_their_own_work_only_once_the_profile_says_so(submitted, technician, client_of):
    session, other = submitted(), submitted()
    person = saved(technician, is_quality_manager=True, is_administrator=True)
    with pytest.raises(NotReleased, match="someone else must approve"):
        approve(person, session, PASSWORD)
    client = client_of(person)
    client.post("/laboratory/", form_values(client.get("/laboratory/")) | {"approves_own_work": "on"})
    entry = AuditEntry.about(Laboratory.current()).first()
    assert (entry.actor, entry.before, entry.after) == (
        person,
        {"approves_own_work": False},
        {"approves_own_work": True},
    )
    edited(person, session.instrument, model="Corrected")
    page = review_page(client, session)
    assert "approves their own work" in text(page)
    approve_from(page, client, session)
    content = session.certificate.content
    assert (content.technician, content.approval.name, content.item.model) == ("Technician", "Technician", "Corrected")
    with pytest.raises(NotReleased, match="not authorised"):
        approve(saved(person, authorised_methods=[]), other, PASSWORD)


def test_whoever_sets_up_a_laboratory_of_one_gets_both_roles(db):
    client = Client()
    typed = {"name": "One", "address": "1 Street", "time_zone": "UTC", "approves_own_work": "on"}
    typed |= {"full_name": "Only", "username": "only", "new_password": PASSWORD, "repeated_password": PASSWORD}
    client.post("/setup/", form_values(client.get("/setup/")) | typed)
    steps = {step.title: step.done for step in first_steps(User.objects.get())}
    assert steps["Take both roles"]
    assert "Add a colleague" not in steps


def test_the_first_steps_include_the_scope_and_methods_come_with_their_standards(
    quality_manager, administrator, customer, client_of
):
    def scope_step():
        return next(step for step in first_steps(quality_manager) if step.url == "/scope/")

    assert not scope_step().done
    save_scope_record(quality_manager, ScopeEntry(procedure="budget", unit="mm", lowest="0", highest="1", absolute="1"))
    assert scope_step().done
    client = client_of(saved(administrator, is_quality_manager=True))
    for page in ("/", "/staff/new/", "/instruments/new/", "/scope/new/", "/instructions/new/"):
        assert "Force-proving instrument, static calibration (ISO 376)" in text(client.get(page)), page
