"""Bringing the database up to the installed release."""

from django.core.management import call_command

from laboratory.audit import check_key
from laboratory.models import AuditHead


def prepare_database() -> None:
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    for head in AuditHead.objects.all():
        check_key(head)
