"""`calibration-lab demo`: a sample laboratory, on this computer alone."""

import argparse
import os

from calibration_lab.cli import CommandError, start_django
from calibration_lab.cli.serve import LOOPBACK, add_port, serve
from calibration_lab.settings.storage import data_directory

configure = add_port


def _greeting(address: str) -> str:
    from django.conf import settings

    from calibration_lab.demo.office import PORTAL_CONTACT
    from calibration_lab.demo.services import ACCOUNTS_FILE, NotADemo, prepare_demo
    from portal.models import portal_contacts

    try:
        accounts = prepare_demo(address, lambda step: print(step, flush=True))
    except NotADemo:
        raise CommandError("This database holds a real laboratory. Give the demo a --data-dir of its own.") from None
    lines = [f"  {account['username']:<17}{account['password']}" for account in accounts.values()]
    tokens = f"These and their API tokens are in {settings.DATA_DIR / ACCOUNTS_FILE}"
    portal = f"The customers' portal is at {address}/portal/ for {PORTAL_CONTACT}"
    has_contact = portal_contacts().filter(email=PORTAL_CONTACT).exists()  # a demo of an earlier release has none
    return "\n".join(
        ["", f"The demo is at {address}/", "Sign in as one of:", *lines, tokens, *([portal] if has_contact else [])]
    )


def run(arguments: argparse.Namespace) -> None:
    os.environ["CALIBRATION_LAB_DATA_DIR"] = str(data_directory("demo"))
    os.environ.pop("CALIBRATION_LAB_URL", None)
    print("Preparing the database ...", flush=True)
    start_django()
    serve(LOOPBACK, arguments.port, _greeting)
