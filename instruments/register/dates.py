import calendar
from datetime import date

from instruments.models import CalibrationSession, Instrument


def months_later(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def due_after(session: CalibrationSession, instrument: Instrument) -> date | None:
    months = instrument.interval_months
    return session.agreed_due_on or (months_later(session.measured_on, months) if months else None)


def as_long_after(day: date, start: date, end: date) -> date:
    """As long after `day` as `end` is after `start`: in months if that is a whole number of them, or else in days."""
    months = 12 * (end.year - start.year) + end.month - start.month
    return months_later(day, months) if months_later(start, months) == end else day + (end - start)
