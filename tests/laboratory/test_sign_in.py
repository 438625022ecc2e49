import re
from datetime import timedelta
from io import StringIO

import pyotp
import pytest
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from laboratory.accounts.services import WrongPassword, confirm_password
from laboratory.models import AuditEntry, User
from tests.support.people import PASSWORD

NEW_PASSWORD = {"new_password1": "a heavier weight", "new_password2": "a heavier weight"}


def sign_in(client, password=PASSWORD, username="technician"):
    return client.post("/sign-in/", {"username": username, "password": password})


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def actions():
    return list(
        AuditEntry.objects.filter(action__startswith="sign").order_by("id").values_list("action", "subject_name")
    )


def test_sign_ins_and_failures_are_audited_but_an_unknown_name_is_not_kept(client, technician):
    sign_in(client, "wrong")
    sign_in(client, username="my secret password")
    sign_in(client)
    client.post("/sign-out/")
    assert actions() == [
        ("sign-in-failed", "Technician"),
        ("sign-in-failed", ""),
        ("signed-in", "Technician"),
        ("signed-out", "Technician"),
    ]
    assert "my secret" not in str(list(AuditEntry.objects.values()))


def test_five_failures_lock_the_account_until_an_administrator_unlocks_it(client, client_of, technician, administrator):
    for _attempt in range(5):
        sign_in(client, "wrong")
    assert "locked for 15 minutes" in sign_in(client).text
    assert not is_signed_in(client)
    assert "locked" in client_of(administrator).get("/staff/").text
    client_of(administrator).post(f"/staff/{technician.pk}/access/", {"unlock": ""})
    sign_in(client)
    assert is_signed_in(client)


def test_failures_at_a_signature_count_towards_the_same_lock(client, technician):
    for password in ["wrong"] * 5 + [PASSWORD]:
        with pytest.raises(WrongPassword):
            confirm_password(technician, password)
    assert sign_in(client).status_code == 429


def test_acting_prolongs_a_sign_in_and_polling_does_not(client, technician):
    sign_in(client)
    soon = timezone.now() + timedelta(minutes=1)
    Session.objects.update(expire_date=soon)
    client.get("/account/", headers={"X-Background": "1"})
    assert Session.objects.get().expire_date == soon
    client.get("/account/")
    assert Session.objects.get().expire_date > soon + timedelta(minutes=55)
    Session.objects.update(expire_date=timezone.now())
    assert not is_signed_in(client)


def test_changing_the_password_needs_the_old_one_and_ends_other_sign_ins(client_of, technician):
    here, elsewhere = client_of(technician), client_of(technician)
    assert "password is wrong" in here.post("/account/password/", {"password": "wrong", **NEW_PASSWORD}).text
    here.post("/account/password/", {"password": PASSWORD, **NEW_PASSWORD})
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)
    assert User.objects.get().check_password("a heavier weight")


def use_link(link):
    client = Client()
    return client.post(client.get(link).headers.get("Location", link), NEW_PASSWORD).status_code


def test_a_mailed_link_sets_a_password_once(client, technician, settings, mailoutbox):
    settings.MAIL_CONFIGURED = True
    User.objects.update(email="bench@example.org")
    client.post("/password/", {"email": "bench@example.org"})
    link = re.search(r"/password/\S+", mailoutbox[0].body)[0]
    assert [use_link(link), use_link(link)] == [302, 410]
    assert User.objects.get().check_password("a heavier weight")


@pytest.fixture
def totp(client_of, technician):
    client = client_of(technician)
    totp = pyotp.TOTP(client.get("/account/second-factor/").context["secret"])
    assert "code is wrong" in client.post("/account/second-factor/", {"password": PASSWORD, "code": "12345"}).text
    client.post("/account/second-factor/", {"password": PASSWORD, "code": totp.now()})
    assert totp.secret not in str(list(User.objects.values())) + str(list(AuditEntry.objects.values()))
    return totp


def test_a_second_factor_is_asked_for_and_a_code_works_once(totp):
    code = totp.at(timezone.now(), counter_offset=1)
    for accepted in (True, False):
        client = Client()
        sign_in(client)
        assert not is_signed_in(client)
        client.post("/sign-in/code/", {"code": code})
        assert is_signed_in(client) == accepted


def test_wrong_codes_lock_the_account_and_the_server_can_recover_it(client, totp):
    sign_in(client)
    for _attempt in range(5):
        client.post("/sign-in/code/", {"code": "0"})
    assert client.post("/sign-in/code/", {"code": totp.at(timezone.now(), counter_offset=1)}).status_code == 429

    printed = StringIO()
    call_command("recover", "technician", stdout=printed)
    use_link(printed.getvalue().strip().removeprefix("https://lab.example.org"))
    sign_in(client, "a heavier weight")
    assert is_signed_in(client)


def test_each_user_chooses_a_language(client_of, technician):
    client = client_of(technician)
    client.post("/account/", {"language": "de", "based_on": 1})
    assert '<html lang="de">' in client.get("/account/", headers={"Accept-Language": "it"}).text
