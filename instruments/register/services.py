"""Changes to the register, for pages, imports and the API alike."""

from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext

from instruments.models import Customer, Instrument, IntermediateCheck, OutOfService, Standard, StandardCertificate
from laboratory.changes.services import save_record
from laboratory.files import Upload
from laboratory.locking import locked
from laboratory.models import User
from laboratory.rights import Right, require
from laboratory.uploads.services import store_file
from uncertainty.errors import refusal
from uncertainty.procedures.base.bench import CERTIFIED_VALUES
from uncertainty.procedures.base.calibration import clean_rows
from uncertainty.procedures.base.declaration import Cells
from uncertainty.text import _

Entry = TypeVar("Entry", Customer, Instrument, Standard, StandardCertificate, OutOfService, IntermediateCheck)


@transaction.atomic
def register(actor: User, entry: Entry, reason: str = "") -> Entry:
    """Stores a new entry, or a change based on `entry.version`."""
    require(actor, Right.REGISTER)
    entry.full_clean()
    if isinstance(entry, Standard) and entry.pk and entry.certificates.exists() and locked(entry).unit != entry.unit:
        raise ValidationError({"unit": gettext("The certified values are in this unit, so it cannot be changed.")})
    return save_record(actor, entry, reason=reason)


def clean_certified_values(written: object) -> list[Cells]:
    rows = clean_rows(CERTIFIED_VALUES, written)
    markings = set()
    for row in rows:
        row.decimal("nominal")
        if row.has("id") and row.text("id") in markings:
            cause = _("“%(name)s” is given twice.", name=row.text("id"))
            raise refusal(cause, table=row.table, row=row.position, column="id")
        markings.add(row.text("id"))
    return rows.cells()


@transaction.atomic
def register_certificate(
    actor: User, certificate: StandardCertificate, *, upload: Upload | None = None, reason: str = ""
) -> StandardCertificate:
    """`register` for a standard's certificate, with its `values` as they were written and its file."""
    require(actor, Right.REGISTER)
    certificate.values = clean_certified_values(certificate.values)
    if certificate.pk:
        locked(certificate)
    if upload:
        certificate.file = store_file(actor, upload.name, upload.content)
    return register(actor, certificate, reason)
