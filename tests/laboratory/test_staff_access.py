"""Reading is a role, and what a deactivation ended stays ended."""

import pyotp
import pytest
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.test import Client

from calibration_lab.operations.verification import verify
from laboratory import vault
from laboratory.accounts.services import recovery_path
from laboratory.administration.services import save_staff
from laboratory.audit.services import audit
from laboratory.changes.services import CREATED, save_record
from laboratory.changes.snapshots import snapshot
from laboratory.models import User
from tests.support.people import PASSWORD, hire


def change(actor, user, **fields):
    """Without an actor, as release 0.1.0 saved it."""
    user.refresh_from_db()
    for name, value in fields.items():
        setattr(user, name, value)
    return save_staff(actor, user) if actor else save_record(None, user)


@pytest.mark.parametrize("by_an_earlier_release", [False, True])
def test_reactivation_revives_nothing(administrator, technician, client_of, api_of, by_an_earlier_release):
    def doors():
        browser, token, link = client_of(technician), api_of(technician).client, recovery_path(None, technician)
        answers = ((browser, "/customers/"), (token, "/api/v1/customers/"), (Client(), link))
        return lambda: [client.get(address, follow=address == link).status_code for client, address in answers]

    old = doors()
    change(administrator, technician, full_name="Renamed")
    assert old() == [200, 200, 200]
    change(None if by_an_earlier_release else administrator, technician, is_active=False)
    change(administrator, technician, is_active=True)
    assert old() == [302, 401, 410]
    assert doors()() == [200, 200, 200]
    assert list(verify()) == []


def test_reactivation_revives_no_sign_in_that_waits_for_its_code(administrator, client):
    secret = pyotp.random_base32()
    user = hire("careful", is_reader=True, totp_secret=vault.encrypt(secret.encode()))
    client.post("/sign-in/", {"username": "careful", "password": PASSWORD})
    assert client.get("/sign-in/code/").status_code == 200
    change(administrator, change(administrator, user, is_active=False), is_active=True)
    assert client.post("/sign-in/code/", {"code": pyotp.TOTP(secret).now()}).url == "/sign-in/"


def test_a_new_account_reads_only_once_it_has_a_role(administrator, customer, client_of):
    form, staff = {"full_name": "New", "username": "new"}, client_of(administrator)
    staff.post("/staff/new/", form)
    user = User.objects.get(username="new")
    client = client_of(user)
    refused = client.get("/search/", {"q": "Test"}, follow=True)
    assert (refused.status_code, customer.name in refused.text, "/sign-out/" in refused.text) == (403, False, True)
    staff.post(f"/staff/{user.pk}/", form | {"is_reader": "on", "is_active": "on", "based_on": user.version})
    assert customer.name in client.get("/search/", {"q": "Test"}, follow=True).text


@pytest.mark.django_db(transaction=True)
def test_an_account_of_the_first_release_keeps_reading(administrator, client_of):
    def migrate(name):
        return MigrationExecutor(connection).migrate([("laboratory", name)])

    latest = MigrationExecutor(connection).loader.graph.leaf_nodes()
    try:
        old = migrate("0001_initial").apps.get_model("laboratory", "User").objects.create(username="old", version=1)
        old.secret_fields, old.unaudited_fields = User.secret_fields, User.unaudited_fields
        with transaction.atomic():
            audit(None, CREATED, old, after=snapshot(old))
    finally:
        MigrationExecutor(connection).migrate(latest)
    user = User.objects.get(username="old")

    def findings():
        return [str(finding) for finding in verify() if finding.subject == f"user {user.pk}"]

    client = client_of(user)
    assert (client.get("/customers/").status_code, findings()) == (200, [])
    change(administrator, user, is_reader=False)
    assert (client.get("/customers/").status_code, findings()) == (403, [])
    User.objects.filter(pk=user.pk).update(is_reader=True)
    assert findings() == [f"user {user.pk}: is_reader is True, and the audit trail has False"]
