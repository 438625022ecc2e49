"""The checklist that the home page shows until a laboratory has issued its first certificate."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext

from certificates.models import Certificate
from instruments.models import CalibrationSession, Instrument, StandardCertificate
from laboratory.models import Laboratory, User
from laboratory.rights import Right, rights


@dataclass(frozen=True)
class Step:
    title: str
    advice: str
    url: str  # blank if it is another role's
    done: bool


def first_steps(user: User) -> list[Step]:
    if Certificate.objects.exists():
        return []
    staff = User.objects.filter(is_active=True)
    two_people = staff.count() > 1 and all(staff.filter(**{role: True}).exists() for role in _ROLES)
    steps = [
        (
            gettext("Complete the laboratory's profile"),
            gettext("Its logo, accreditation and address for QR codes go on every certificate."),
            ("laboratory", Right.ADMINISTER, Laboratory.current().version > 1),
        ),
        (
            gettext("Add a colleague"),
            gettext("A technician measures, and a quality manager who did not measure approves."),
            ("staff-new", Right.ADMINISTER, two_people),
        ),
        (
            gettext("Add or import your standards"),
            gettext("Each with its certificate: for a weight set, every piece's conventional mass and U."),
            ("standards", Right.REGISTER, StandardCertificate.objects.exists()),
        ),
        (
            gettext("Add or import your instruments"),
            gettext("An imported list brings its customers with it."),
            ("instruments", Right.REGISTER, Instrument.objects.exists()),
        ),
        (
            gettext("Calibrate and submit"),
            gettext("This needs the technician's role."),
            ("session-new", Right.CALIBRATE, CalibrationSession.objects.filter(submitted_at__isnull=False).exists()),
        ),
        (
            gettext("Review and issue"),
            gettext("This needs the quality manager's role."),
            ("sessions", Right.REVIEW, False),
        ),
    ]
    held = rights(user)
    return [
        Step(title, advice, reverse(page) if right in held else "", done)
        for title, advice, (page, right, done) in steps
    ]


_ROLES = ("is_technician", "is_quality_manager")
