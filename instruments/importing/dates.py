"""Dates in their usual spellings. Day and month are never told apart by a guess."""

import calendar
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from instruments.importing.choices import Question
from instruments.importing.numbers import ascii_figures
from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

_MONTHS = (
    "january gennaio januar jänner",
    "february febbraio februar",
    "march marzo märz maerz mrz",
    "april aprile",
    "may maggio mai",
    "june giugno juni",
    "july luglio juli",
    "august agosto",
    "september settembre",
    "october ottobre oktober",
    "november novembre",
    "december dicembre dezember",
)
_TIME = re.compile(r"(?:T|,?\s+)[0-9]{1,2}:[0-9]{2}[0-9:.]*\s*(?:[ap]m|Z|[-+][0-9:]{4,5})?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.]?)\s?([0-9]{1,2})\2\s?([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/. ])\s?([0-9]{1,2})\2\s?([0-9]{4}|[0-9]{2})")
_NAMED = re.compile(
    r"(?:(?P<before>[0-9]{1,2})(?:st|nd|rd|th|°|º)?\W*)?(?P<month>[^\W\d]{3,9})\W*"
    r"(?(before)|(?P<after>[0-9]{1,2})(?:st|nd|rd|th)?\W+)(?P<year>[0-9]{4}|[0-9]{2})"
)
_MONTH_ALONE = re.compile(r"(?P<month>[0-9]{1,2}|[^\W\d]{3,9})[-/. ]+(?P<year>[0-9]{4})")
_CENTURY_TURNS_AT = 69  # as in POSIX: 68 is 2068, and 69 is 1969


def _day(year: str, month: int | str, day: str) -> date | None:
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < _CENTURY_TURNS_AT else 1900)
    with suppress(ValueError):
        return date(full, int(month), int(day)) if 1900 <= full < 2200 else None
    return None


def _possible_dates(written: str) -> dict[str, date]:
    """Every day that the text may mean, by the order that it takes: "dmy", "mdy", or "" where none is needed."""
    text = _TIME.sub("", ascii_figures(written)[:60]).lower()
    found: dict[str, date | None] = {}
    if (match := _YEAR_FIRST.fullmatch(text)) and (match[2] or len(text) == 8):
        found = {"": _day(match[1], match[3], match[4])}
    elif match := _YEAR_LAST.fullmatch(text):
        found = {"dmy": _day(match[4], match[3], match[1]), "mdy": _day(match[4], match[1], match[3])}
    elif match := _NAMED.fullmatch(text):
        months = [number for number, names in enumerate(_MONTHS, 1) if f" {match['month']}" in f" {names}"]
        found = {"": _day(match["year"], months[0], match["before"] or match["after"])} if len(months) == 1 else {}
    return {order: day for order, day in found.items() if day}


def date_order(texts: Iterable[str]) -> str | Question:
    """The order that a file's dates show, as 25/03/2025 does; blank if none depends on it."""
    readings = {text: _possible_dates(text) for text in texts}
    shown = {order for found in readings.values() if len(found) == 1 for order in found if order}
    doubtful = next((text for text, found in readings.items() if len(set(found.values())) > 1), None)
    if len(shown) == 1:
        return shown.pop()
    if doubtful is None:
        return ""
    options = {
        "dmy": _("day first: it means %(date)s", date=readings[doubtful]["dmy"].isoformat()),
        "mdy": _("month first: it means %(date)s", date=readings[doubtful]["mdy"].isoformat()),
    }
    return Question(
        "date_order", _("Does “%(text)s” begin with the day or the month?", text=excerpt(doubtful)), options
    )


def end_of_month(text: str) -> date | None:
    """A due date such as `03/2027`, as labels give it, lasts through that month."""
    match = _MONTH_ALONE.fullmatch(re.sub(r"^([0-9]{4})-([0-9]{2})$", r"\2/\1", ascii_figures(text)[:60]))
    first = _possible_dates(f"1 {match['month']} {match['year']}") if match else {}
    day = first.get("dmy") or first.get("")
    return day.replace(day=calendar.monthrange(day.year, day.month)[1]) if day else None


def read_date(text: str, order: str = "") -> date:
    days = {day for needs, day in _possible_dates(text).items() if not order or needs in ("", order)}
    if len(days) != 1:
        raise refusal(_("“%(text)s” is not a date that can be read. Write it as 2025-03-31.", text=excerpt(text)))
    return days.pop()
