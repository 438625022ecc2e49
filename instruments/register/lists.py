"""The querysets behind the register's lists, the home page and the reminders."""

from datetime import date, timedelta

from django.db.models import F, Max, Q, QuerySet

from instruments.models import CalibrationSession, Instrument, Standard, StandardCertificate

# Something falls due this long before its date.
NOTICE = timedelta(days=60)


def listed_sessions() -> QuerySet[CalibrationSession]:
    """Without the sheets before adjustment, which are reached from their calibration."""
    return CalibrationSession.objects.filter(as_found_for=None).prefetch_related("instrument__customer")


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
