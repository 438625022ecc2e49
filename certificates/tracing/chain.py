"""Traceability (ISO/IEC 17025 6.5): back to the national standard, and forward from a faulty standard."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from certificates.documents.content import StandardUsed
from certificates.models import Certificate
from instruments.models import Standard, StandardCertificate


@dataclass(frozen=True)
class Link:
    """A standard as it was certified. If that was done here, the chain goes on."""

    certificate: StandardCertificate
    printed: StandardUsed  # what the certificate that used it says, whatever the register says today
    own: Certificate | None
    links: list["Link"]


def _link(used: StandardCertificate, printed: StandardUsed) -> Link:
    own = Certificate.objects.get(session=used.session_id) if used.session_id else None
    return Link(used, printed, own, chain(own) if own else [])


def chain(certificate: Certificate) -> list[Link]:
    """A certificate can name only standards that were certified before it, so there is no loop."""
    return list(map(_link, certificate.session.certificates_used, certificate.content.standards))


@dataclass(frozen=True)
class Dependant:
    certificate: Certificate
    level: int  # 1 if it used the standard itself
    through: Standard


def _measured_with(certificate: StandardCertificate, since: date) -> list[Certificate]:
    sheets = certificate.sessions.filter(measured_on__gte=since)
    issued = Certificate.objects.listed().defer("summary").order_by("pk")
    return [*issued.filter(session__in=sheets), *issued.filter(session__in=sheets.values("as_found_for"))]


def dependants(standard: Standard, since: date) -> Iterator[Dependant]:
    """Every certificate that was measured with it since that day, or with a standard that was, through every level."""
    seen: set[int] = set()
    level, suspects = 1, list(standard.certificates.all())
    own = {one.session_id: one for one in StandardCertificate.objects.filter(session__isnull=False)}
    while suspects:
        following = []
        for suspect in suspects:
            for certificate in _measured_with(suspect, since):
                if certificate.pk not in seen:
                    seen.add(certificate.pk)
                    following += [own[certificate.session_id]] if certificate.session_id in own else []
                    yield Dependant(certificate, level, suspect.standard)
        level, suspects = level + 1, following
