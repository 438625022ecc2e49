"""The checklist that the home page shows until a laboratory has issued its first certificate."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext

from certificates.models import Certificate, ScopeEntry
from instruments.models import CalibrationSession, Instrument, StandardCertificate
from laboratory.models import AuditEntry, Laboratory, User
from laboratory.rights import Right, rights
from uncertainty.procedures import procedure_choices


@dataclass(frozen=True)
class Step:
    title: str
    advice: str
    url: str  # blank if it is another role's
    done: bool
    methods: list[str]  # those to choose from at this step


def _has_edited_profile(laboratory: Laboratory) -> bool:
    elsewhere = {"number_prefix", "number_pattern", "starting_number", "starting_year", "seal"}
    return any(entry.before.keys() - elsewhere for entry in AuditEntry.about(laboratory))


def _has_own_numbers(laboratory: Laboratory) -> bool:
    own_pattern = laboratory.number_pattern != Laboratory().number_pattern
    return bool(own_pattern or laboratory.number_prefix or laboratory.starting_number)


def first_steps(user: User) -> list[Step]:
    if Certificate.objects.exists():
        return []
    laboratory, staff = Laboratory.current(), User.objects.filter(is_active=True)
    has_roles = all(staff.filter(**{role: True}).exists() for role in _ROLES)
    steps = [
        (
            gettext("Complete the laboratory's profile"),
            gettext("Its logo, accreditation and address for QR codes go on every certificate."),
            ("laboratory", Right.ADMINISTER, _has_edited_profile(laboratory)),
        ),
        (
            gettext("Choose your certificate numbers"),
            gettext("Keep the year and a running number, or go on from your own. A number cannot be changed later."),
            ("numbering", Right.ADMINISTER, _has_own_numbers(laboratory)),
        ),
        (
            gettext("Take both roles"),
            gettext("Working alone, you are the technician and the quality manager."),
            ("staff", Right.ADMINISTER, has_roles),
        )
        if laboratory.approves_own_work
        else (
            gettext("Add a colleague"),
            gettext("A technician measures, and a quality manager who did not measure approves.")
            + " "
            + gettext("If you work alone, say so in the profile."),
            ("staff-new", Right.ADMINISTER, has_roles and staff.count() > 1),
        ),
        (
            gettext("Enter your scope"),
            gettext("If you are accredited: each range with its CMC. Without it no certificate carries the mark."),
            ("scope", Right.REVIEW, ScopeEntry.objects.filter(in_force=True).exists()),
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
    held, methods = rights(user), [name for _slug, name in procedure_choices()]
    return [
        Step(title, advice, reverse(page) if right in held else "", done, methods if page == "session-new" else [])
        for title, advice, (page, right, done) in steps
    ]


_ROLES = ("is_technician", "is_quality_manager")
