"""The querysets behind the register's lists, the home page and the reminders."""

from datetime import date, timedelta

from django.db.models import Max, Q, QuerySet

from instruments.models import CalibrationSession, Instrument, Standard

# Something falls due this long before its date.
NOTICE = timedelta(days=60)


def listed_sessions() -> QuerySet[CalibrationSession]:
    """Without the sheets before adjustment, which are reached from their calibration."""
    return CalibrationSession.objects.filter(as_found_for=None).prefetch_related("instrument__customer")


def listed_standards() -> QuerySet[Standard]:
    valid_until = Max("certificates__valid_until", filter=Q(certificates__superseded_by=None))
    return Standard.objects.annotate(valid_until=valid_until).order_by("name", "id")


def standards_due(today: date) -> QuerySet[Standard]:
    """The standards that fall due, except those that are out of service with no last day."""
    due = listed_standards().filter(valid_until__lte=today + NOTICE)  # type: ignore[misc]
    retired = Standard.objects.filter(out_of_service__since__lte=today, out_of_service__until=None)
    return due.exclude(pk__in=retired).order_by("valid_until")


def instruments_due(today: date) -> QuerySet[Instrument]:
    due = Instrument.objects.filter(in_use=True, due_on__lte=today + NOTICE)
    return due.select_related("customer").order_by("due_on")
