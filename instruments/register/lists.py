"""The querysets behind the register's lists, the home page and the reminders."""

from datetime import date, timedelta

from django.db.models import F, Max, Q, QuerySet

from instruments.models import CalibrationSession, Instrument, Standard, StandardCertificate

# Something falls due this long before its date.
NOTICE = timedelta(days=60)


def listed_sessions() -> QuerySet[CalibrationSession]:
    """Without the sheets before adjustment, which are reached from their calibration."""
    sessions = CalibrationSession.objects.filter(as_found_for=None).prefetch_related("instrument__customer")
    return sessions.annotate(withdrawal_id=F("certificate__withdrawal"), successor_id=F("certificate__replaced_by"))


def latest_certified(instrument: Instrument) -> CalibrationSession | None:
    """The session of its latest valid certificate."""
    issued = CalibrationSession.objects.filter(certificate__instrument=instrument)
    valid = issued.filter(certificate__withdrawal=None, certificate__replaced_by=None)
    return valid.order_by("-measured_on", "-certificate__id").first()


def listed_standards() -> QuerySet[Standard]:
    last_day = Max("certificates__valid_until", filter=Q(certificates__in=StandardCertificate.objects.valid()))
    return Standard.objects.annotate(valid_until=last_day).order_by("name", "id")


def standards_due(today: date) -> QuerySet[Standard]:
    """The standards that fall due, except those that are out of service with no last day."""
    left_without = Q(valid_until=None, pk__in=StandardCertificate.objects.values("standard"))  # by a withdrawal
    due = listed_standards().filter(Q(valid_until__lte=today + NOTICE) | left_without)
    retired = Standard.objects.filter(out_of_service__since__lte=today, out_of_service__until=None)
    return due.exclude(pk__in=retired).order_by(F("valid_until").asc(nulls_first=True))


def instruments_due(today: date) -> QuerySet[Instrument]:
    due = Instrument.objects.filter(in_use=True, due_on__lte=today + NOTICE)
    return due.select_related("customer").order_by("due_on")
