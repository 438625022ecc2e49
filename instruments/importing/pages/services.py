"""From an upload to stored rows. What is confirmed is exactly what the preview showed, or nothing."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from instruments.editing.services import clear_table
from instruments.importing import Choices, Preview, read_table
from instruments.importing.register.target import RegisterTarget
from instruments.importing.session import SessionTarget
from instruments.importing.target import Target
from instruments.models import Instrument, PendingImport, RememberedMapping, StandardCertificate
from instruments.pushing.services import record_readings
from instruments.readings.locking import locked_draft
from instruments.register.services import register
from laboratory.errors import Stale
from laboratory.files import Upload
from laboratory.models import User
from laboratory.uploads.services import store_file
from uncertainty.errors import InputError
from uncertainty.text import Text, _, plain

KEPT_FOR = timedelta(days=1)
KEPT_FOR_EACH_USER = 5
_REMEMBERED = ("column.", "unit.")


@dataclass(frozen=True)
class Proposal:
    preview: Preview
    answers: dict[str, str]  # with those that were remembered
    remembered: bool
    summary: list[Text]
    digest: str


@transaction.atomic
def keep_upload(actor: User, name: str, content: bytes) -> PendingImport:
    own = PendingImport.objects.filter(uploaded_by=actor).order_by("-id").values_list("id", flat=True)
    PendingImport.objects.filter(id__in=list(own[KEPT_FOR_EACH_USER - 1 :])).delete()
    PendingImport.objects.filter(uploaded_at__lt=timezone.now() - KEPT_FOR).delete()
    return PendingImport.objects.create(uploaded_by=actor, name=name, content=content)


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _signature(target: Target, preview: Preview) -> str | None:
    """The key under which answers are remembered: the table, its units and the file's heads. None without heads."""
    if not any(head.text for head in preview.heads):
        return None
    units = [column.unit_in(target.parameters) for column in target.table.columns]
    return _hash([target.name, units, [(head.text.casefold(), head.unit) for head in preview.heads]])


def propose_import(
    target: Target, content: bytes, answers: Mapping[str, str], *, use_remembered: bool = False
) -> Proposal:
    def read(given: Mapping[str, str]) -> Preview:
        choices = Choices.from_answers(given)
        return read_table(target.table, content, target.parameters, choices, laid_out=target.laid_out)

    preview = read(answers)
    known = RememberedMapping.objects.filter(signature=_signature(target, preview)).first() if use_remembered else None
    if known:
        columns = {column.name for column in target.table.columns}  # a later release may have renamed one
        answers = {key: value for key, value in known.answers.items() if key.partition(".")[2] in columns} | {**answers}
        preview = read(answers)
    summary = target.check(preview, Choices.from_answers(answers))
    effect = [target.state, target.replaces, [line.to_json() for line in summary], preview.rows.columns]
    return Proposal(preview, dict(answers), bool(known), summary, _hash(effect))


def _store_readings(actor: User, target: SessionTarget, preview: Preview, upload: Upload, reason: str) -> None:
    session = locked_draft(target.session)
    if target.current_state() != target.state:
        raise Stale(gettext("Someone changed this after you loaded it, so your change was not saved."))
    if target.replaces:
        clear_table(actor, session, target.table.name, based_on=session.recorded, reason=reason)
    record_readings(actor, session, target.table.name, preview.confirmed().cells(), reason=reason, upload=upload)


def _store_entries(actor: User, target: RegisterTarget, upload: Upload) -> None:
    file = store_file(actor, upload.name, upload.content)
    for entry in target.plan.new:
        # A customer or a standard that is new too has been given its id only now.
        if isinstance(entry, Instrument):
            entry.customer_id = entry.customer.pk
        elif isinstance(entry, StandardCertificate):
            entry.standard_id = entry.standard.pk
        register(actor, entry, plain(_("Imported from %(name)s", name=file.name)))  # type: ignore[type-var]


def confirm_import(
    actor: User,
    target: SessionTarget | RegisterTarget,
    pending: PendingImport,
    proposal: Proposal,
    digest: str,
    reason: str,
) -> None:
    if digest != proposal.digest:
        raise Stale(
            gettext("Something changed since the preview, so nothing was imported. Check it and confirm again.")
        )
    if not proposal.preview.ready:
        raise InputError(*proposal.preview.problems)
    with transaction.atomic():
        deleted, _kinds = PendingImport.objects.filter(pk=pending.pk).delete()
        if not deleted:
            raise Stale(gettext("This file has been imported already."))
        upload = Upload(pending.name, bytes(pending.content))
        if isinstance(target, SessionTarget):
            _store_readings(actor, target, proposal.preview, upload, reason)
        else:
            _store_entries(actor, target, upload)
        if signature := _signature(target, proposal.preview):
            mapping = {key: value for key, value in proposal.answers.items() if key.startswith(_REMEMBERED)}
            if mapping:
                RememberedMapping.objects.update_or_create(signature=signature, defaults={"answers": mapping})
            else:
                RememberedMapping.objects.filter(signature=signature).delete()
