"""From an upload to stored rows. What is confirmed is exactly what the preview showed, or nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from instruments.editing.services import clear_table
from instruments.importing import Choices, Destination, File, Preview
from instruments.importing.pages.remembering import (
    OF_COLUMNS,
    OF_LAYOUT,
    columns_signature,
    digest_of,
    layout_signature,
    layout_to_remember,
    recalled,
)
from instruments.importing.register.target import RegisterTarget
from instruments.importing.session import SessionTarget, SheetTarget
from instruments.importing.target import Target
from instruments.importing.whole import Whole
from instruments.models import CalibrationSession, Instrument, PendingImport, RememberedMapping, StandardCertificate
from instruments.pushing.services import record_readings
from instruments.readings.locking import locked_draft
from instruments.register.services import register
from laboratory.errors import Stale
from laboratory.files import Upload
from laboratory.models import User
from laboratory.uploads.services import store_file
from uncertainty.errors import InputError
from uncertainty.procedures.base.declaration import Table
from uncertainty.text import Text, _, plain

KEPT_FOR = timedelta(days=1)
KEPT_FOR_EACH_USER = 5


AnyTarget = SessionTarget | RegisterTarget | SheetTarget


@dataclass(frozen=True)
class Part:
    """One table that is read."""

    target: Target
    preview: Preview
    answers: dict[str, str]  # with those that were remembered
    remembered: bool
    summary: list[Text]


@dataclass(frozen=True)
class Proposal:
    file: File
    parts: list[Part]
    whole: Whole
    digest: str

    @property
    def ready(self) -> bool:
        return bool(self.parts) and all(part.preview.ready for part in self.parts)


@transaction.atomic
def keep_upload(actor: User, name: str, content: bytes) -> PendingImport:
    own = PendingImport.objects.filter(uploaded_by=actor).order_by("-id").values_list("id", flat=True)
    PendingImport.objects.filter(id__in=list(own[KEPT_FOR_EACH_USER - 1 :])).delete()
    PendingImport.objects.filter(uploaded_at__lt=timezone.now() - KEPT_FOR).delete()
    return PendingImport.objects.create(uploaded_by=actor, name=name, content=content)


def propose_import(
    target: AnyTarget, content: bytes, answers: Mapping[str, str], *, use_remembered: bool = False
) -> Proposal:
    file = File(content)
    targets: dict[str, Target] = {**target.targets} if isinstance(target, SheetTarget) else {target.table.name: target}
    given: dict[str, tuple[dict[str, str], bool]] = {}

    def read(table: Table, own: Mapping[str, str], destination: Destination) -> Preview:
        one = targets[table.name]
        known = (
            recalled(one, lambda some: one.read(file, some, destination), own, destination.stage)
            if use_remembered
            else {}
        )
        given[table.name] = known | dict(own), bool(known.keys() - own.keys())
        return one.read(file, given[table.name][0], destination)

    if isinstance(target, SheetTarget):
        whole = target.read(answers, read)
    else:
        whole = Whole([read(target.table, answers, target.destination)])
    parts, effects = [], []
    for preview in whole.previews:
        one, (own, remembered) = targets[preview.table.name], given[preview.table.name]
        summary = one.check(preview, Choices.from_answers(own))
        parts.append(Part(one, preview, own, remembered, summary))
        lines = [line.to_json() for line in summary]
        effects.append([one.state, one.replaces, lines, preview.rows.columns, preview.further])
    return Proposal(file, parts, whole, digest_of(effects))


def _store_readings(actor: User, session: CalibrationSession, proposal: Proposal, upload: Upload, reason: str) -> None:
    session = locked_draft(session)
    for target in (part.target for part in proposal.parts):
        if isinstance(target, SessionTarget) and target.current_state() != target.state:
            raise Stale(gettext("Someone changed this after you loaded it, so your change was not saved."))
        if target.replaces:
            clear_table(actor, session, target.table.name, based_on=session.recorded, reason=reason)
    (table, rows), *further = proposal.whole.confirmed().items()
    further_tables = [(session.method.table(name), rows) for name, rows in further]
    record_readings(actor, session, table, rows, reason=reason, upload=upload, further=further_tables)


def _remember(file: File, part: Part) -> None:
    target, answers = part.target, part.answers
    kept = {columns_signature(target, part.preview): {k: v for k, v in answers.items() if k.startswith(OF_COLUMNS)}}
    others = {key: value for key, value in answers.items() if not key.startswith((*OF_COLUMNS, *OF_LAYOUT))}
    unanswered = target.read(file, others) if answers.keys() & set(OF_LAYOUT) else part.preview
    layout = layout_to_remember(answers, unanswered, part.preview)
    kept[layout_signature(target, unanswered, target.destination.stage)] = layout
    for signature, mapping in kept.items():
        if signature and mapping:
            RememberedMapping.objects.update_or_create(signature=signature, defaults={"answers": mapping})
        elif signature:
            RememberedMapping.objects.filter(signature=signature).delete()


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
    target: AnyTarget,
    pending: PendingImport,
    proposal: Proposal,
    digest: str,
    reason: str,
) -> None:
    if digest != proposal.digest:
        raise Stale(
            gettext("Something changed since the preview, so nothing was imported. Check it and confirm again.")
        )
    if not proposal.ready:
        raise InputError(*(problem for part in proposal.parts for problem in part.preview.problems))
    with transaction.atomic():
        deleted, _kinds = PendingImport.objects.filter(pk=pending.pk).delete()
        if not deleted:
            raise Stale(gettext("This file has been imported already."))
        upload = Upload(pending.name, bytes(pending.content))
        if isinstance(target, RegisterTarget):
            _store_entries(actor, target, upload)
        else:
            _store_readings(actor, target.session, proposal, upload, reason)
        for part in proposal.parts:
            _remember(proposal.file, part)
