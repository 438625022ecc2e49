"""Readings against their recordings' digests, and sessions against what was frozen."""

from collections.abc import Iterator
from itertools import groupby

from django.db.models import F, TextField
from django.db.models.functions import Cast

from calibration_lab.operations.verification.findings import Finding
from calibration_lab.operations.verification.trail import with_audit_entries
from instruments.models import CalibrationSession, Reading, Recording
from instruments.planning.services import STANDARDS_CHOSEN
from instruments.readings.rows import DIGESTED_COLUMNS, current_document, recording_digest
from instruments.sessions.services import FROZEN
from laboratory.models import AuditEntry
from uncertainty.procedures.base.document import document_hash

Status = CalibrationSession.Status
_COLUMNS = [Cast(name, TextField()) if name == "values" else F(name) for name in DIGESTED_COLUMNS]


def _recordings_of(session: CalibrationSession, entries: list[AuditEntry]) -> Iterator[Finding]:
    audited = {entry.after["#recording"]["number"]: entry for entry in entries if "#recording" in entry.after}
    rows = session.readings.order_by("recording_id", "id").values_list("recording_id", *_COLUMNS)
    stored = {key: [row[1:] for row in own] for key, own in groupby(rows.iterator(), lambda row: row[0])}
    for recording in session.recordings.all():
        entry, own = audited.pop(recording.number, None), stored.pop(recording.pk, [])
        place = ", ".join(f"{table} row {row}" for table, row, *_rest in own[:3]) + (" …" if len(own) > 3 else "")
        subject = f"session {session.pk}, readings of recording {recording.number} ({place})"
        if entry is None:
            yield Finding(subject, "were added without an audit entry")
        elif len(own) != entry.after["#recording"]["rows"]:
            yield Finding(subject, f"are {len(own)} rows, and {entry.after['#recording']['rows']} were recorded")
        elif recording_digest(recording, own) != entry.after["#recording"]["digest"]:
            yield Finding(subject, "have been changed")
    for number in audited:
        yield Finding(f"session {session.pk}, readings of recording {number}", "have been deleted")
    if stored:
        yield Finding(f"session {session.pk}", "has readings that belong to none of its recordings")


def recordings() -> Iterator[Finding]:
    for _pk, session, entries in with_audit_entries(CalibrationSession.objects.all()):
        if session:
            yield from _recordings_of(session, entries)
    for model in (Recording, Reading):
        if orphans := model.objects.exclude(session_id__in=CalibrationSession.objects.values("pk")).count():
            yield Finding(f"{orphans} {model._meta.model_name}s", "belong to no session")


def sessions() -> Iterator[Finding]:
    for pk, session, entries in with_audit_entries(CalibrationSession.objects.all()):
        if session is None:
            continue
        last = {entry.action: entry.after for entry in entries}
        chosen = set(last.get(STANDARDS_CHOSEN, {}).get("standards", ()))
        if chosen != {str(one) for one in session.standards.values_list("pk", flat=True)}:
            yield Finding(f"session {pk}", "its standards are not those that were chosen")
        if session.status not in (Status.IN_REVIEW, Status.ISSUED):
            continue
        frozen, evaluation = last.get(FROZEN, {}), session.evaluation
        if document_hash(current_document(session)) != frozen.get("document_hash"):
            yield Finding(f"session {pk}", "its readings are not those that were frozen")
        if evaluation is None or evaluation.digest() != frozen.get("#evaluation"):
            yield Finding(f"session {pk}", "its evaluation is not the one that was frozen")
