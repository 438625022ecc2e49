"""What the audit trail knows of edits to the records behind a certificate since its session was submitted."""

from django.db.models import Model, QuerySet

from certificates.models import CoverWording, ScopeEntry
from instruments.models import (
    CalibrationSession,
    Customer,
    Instrument,
    IntermediateCheck,
    Standard,
    StandardCertificate,
)
from laboratory.models import AuditEntry, Laboratory, User

# The fields of the register that a certificate prints.
_PRINTED: dict[type[Model], set[str]] = {
    Customer: {"name", "address", "country"},
    Instrument: {"customer", "name", "manufacturer", "model", "serial_number", "asset_number"},
    Standard: {"name", "serial_number"},
    StandardCertificate: {"number", "issuer", "valid_until"},
}


def _records(session: CalibrationSession) -> list[Model]:
    used = session.certificates_used
    return [session.instrument, session.instrument.customer, *used, *(one.standard for one in used)]


def _since(session: CalibrationSession, entries: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
    return entries.filter(at__gte=session.submitted_at) if session.submitted_at else entries.none()


def edited_particulars(person: User, session: CalibrationSession) -> bool:
    """Whether this person has changed a printed entry of the register, which the submitter has then not seen."""
    return any(
        _PRINTED[type(record)] & entry.after.keys()
        for record in _records(session)
        for entry in _since(session, AuditEntry.about(record)).filter(actor=person)
    )


def edited_since_submission(session: CalibrationSession) -> bool:
    """Whether anything was edited that may change what is printed or what has to be justified."""
    general = [model._meta.label_lower for model in (Laboratory, CoverWording, ScopeEntry, IntermediateCheck)]
    trails = [
        AuditEntry.objects.filter(subject_type__in=general),
        *map(AuditEntry.about, [*_records(session), *filter(None, [session.submitted_by])]),
    ]
    # Issuing another certificate generates the first key, and moves a due date.
    unprinted = {"seal", "due_on"}
    return any(entry.after.keys() - unprinted for trail in trails for entry in _since(session, trail))
