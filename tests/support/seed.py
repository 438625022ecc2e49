"""`python -m tests.support.seed`: a laboratory with staff and a register, whose ids and tokens it prints."""

import json
from datetime import date

from calibration_lab.cli import start_django


def seed():
    from django.contrib.auth.hashers import PBKDF2PasswordHasher

    from calibration_lab.demo import entries
    from calibration_lab.operations.upgrade import prepare_database
    from instruments.models import Customer
    from instruments.register.services import register
    from laboratory.changes.services import save_record
    from laboratory.models import Laboratory, Token
    from laboratory.tokens.services import make_token
    from tests.support.people import PASSWORD, hire

    prepare_database()
    profile = {"name": "Test Laboratory", "address": "1 Bench Street", "public_url": "https://lab.example.org"}
    save_record(None, Laboratory(pk=1, country="IT", time_zone="Europe/Rome", **profile))
    quick = PBKDF2PasswordHasher().encode(PASSWORD, "throwawaysaltforthetests", iterations=1)
    staff = {role: hire(role, password=quick, **{f"is_{role}": True}) for role in ("technician", "quality_manager")}
    known = {role: make_token(user, Token(name="test", scope="full")) for role, user in staff.items()}
    customer = register(staff["technician"], Customer(name="Test Customer", address="2 Works Road", country="IT"))
    for slug in ("balance-sit", "force-dkd-r-3-9"):
        example = entries.demo_example(slug)
        standards = entries.register_standards(staff["technician"], example, date(2025, 1, 10))
        instrument = entries.register_instrument(staff["technician"], example, customer)
        known[slug] = {"instrument": instrument.pk, "standards": [one.pk for one in standards]}
    return known


if __name__ == "__main__":
    start_django()
    print(json.dumps(seed()))
