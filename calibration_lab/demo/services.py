"""The sample laboratory and its staff. Passwords and tokens are random, and made on the first start."""

import json
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction

from calibration_lab.demo.history import FOUNDED, stories
from calibration_lab.demo.office import Office
from calibration_lab.demo.timeline import clock_at, morning, play
from calibration_lab.settings.storage import write_private
from laboratory.changes.services import save_record
from laboratory.models import Laboratory, Token, User
from laboratory.tokens.services import make_token
from portal.administration.services import switch_portal
from uncertainty.procedures import all_procedures

ACCOUNTS_FILE = "demo-accounts.json"
# Full name, role, and the scope of the token.
_STAFF = {
    "technician": ("Demo Technician", "is_technician", Token.Scope.FULL),
    "quality_manager": ("Demo Quality Manager", "is_quality_manager", Token.Scope.FULL),
    "administrator": ("Demo Administrator", "is_administrator", Token.Scope.READ),
    "api_client": ("Demo Test Rig", "is_technician", Token.Scope.FULL),
}

Accounts = dict[str, dict[str, str]]


class NotADemo(Exception):
    pass


def _laboratory(address: str) -> Laboratory:
    return Laboratory(
        pk=1,
        name="Sample Calibration Centre",
        address="Via della Misura 12\n10135 Torino",
        country="IT",
        email="lab@example.org",
        head=_STAFF["quality_manager"][0],
        time_zone="Europe/Rome",
        public_url=address,
        number_prefix="DEMO-",
        is_accredited=True,
        accreditation_body="Sample Accreditation Body",
        accreditation_number="000",
        is_demo=True,
    )


def _create_accounts() -> Accounts:
    passwords = {name: secrets.token_urlsafe(12).replace("-", "x").replace("_", "y") for name in _STAFF}
    with ThreadPoolExecutor() as pool:  # each hash takes a third of a second
        hashes = dict(zip(passwords, pool.map(make_password, passwords.values()), strict=True))
    accounts = {}
    for name, (full_name, role, scope) in _STAFF.items():
        new = User(username=name, full_name=full_name, authorised_methods=list(all_procedures()), **{role: True})
        user = User.objects.filter(username=name).first() or new
        user.password = hashes[name]
        token = make_token(save_record(None, user), Token(name="demo", scope=scope))
        accounts[name] = {"username": name, "password": passwords[name], "token": token}
    return accounts


def _found_laboratory(address: str, say: Callable[[str], None]) -> Accounts:
    laboratory = _laboratory(address)
    today = laboratory.today()
    with clock_at(morning(today, FOUNDED, laboratory.zone)):
        save_record(None, laboratory)
        accounts = _create_accounts()
        office = Office(*(User.objects.get(username=name) for name in ("technician", "quality_manager")))
        switch_portal(User.objects.get(username="administrator"), on=True)
    play(stories(office), today, laboratory.zone, say)
    return accounts


@transaction.atomic
def prepare_demo(address: str, say: Callable[[str], None]) -> Accounts:
    """All or nothing, so an interrupted start begins afresh. A later start keeps what was done in the demo."""
    path, laboratory = settings.DATA_DIR / ACCOUNTS_FILE, Laboratory.objects.first()
    if laboratory and not laboratory.is_demo:
        raise NotADemo
    if laboratory:
        laboratory.public_url = address
        save_record(None, laboratory)
        if path.exists():
            return dict(json.loads(path.read_text(encoding="utf-8")))
    accounts = _create_accounts() if laboratory else _found_laboratory(address, say)
    write_private(path, json.dumps(accounts, indent=2))
    return accounts
