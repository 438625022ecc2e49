"""A climate logger's file as the ambient conditions: the first and last sample of the calibration, and the extremes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache

from instruments.importing.choices import ALL, Choices, Question
from instruments.importing.dates import date_order, read_date
from instruments.importing.destination import Destination
from instruments.importing.frames import Frame, figure
from instruments.importing.grid import Head
from uncertainty.errors import InputError, refusal
from uncertainty.text import _, excerpt

_CLOCK = re.compile(r"(?<![\d:+-])(\d{1,2}):(\d{2})(?::(\d{2}))?(?:[.,]\d+)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DAY = re.compile(r"\d{1,4}[-/.]\s?(?:\d{1,2}|[^\W\d]{3,9})[-/.]\s?\d{2,4}")
_PERIOD = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d{1,2}:\d\d)\s*[-–/]\s*(?:(\d{4}-\d\d-\d\d)[T ])?(\d{1,2}:\d\d)")
_MOST_KEPT = 20  # so few rows may have been written down by hand
_LONGEST_CALIBRATION = timedelta(hours=8)
_SHORTEST_CALIBRATION = timedelta(minutes=5)  # readings stored faster than this were not taken then
_NO_DAY = date(2000, 1, 1)


def _clock(cell: str) -> time | None:
    match = _CLOCK.search(cell)
    with suppress(ValueError):
        if match:
            hour = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
            return time(hour, int(match[2]), int(match[3] or 0))
    return None


def _days(frame: Frame, cells: Sequence[str], choices: Choices, day: date | None) -> list[date | None]:
    texts = [match[0] if (match := _DAY.search(cell)) else "" for cell in cells]

    @cache
    def read(text: str, order: str) -> date | None:
        with suppress(InputError):
            return read_date(text, order)
        return None

    order = choices.date_order or date_order(set(texts))
    if isinstance(order, Question):  # a log runs from one day to the next, which shows the order
        fitting = [one for one in ("dmy", "mdy") if day in {read(text, one) for text in set(texts)}]
        spans = {one: sorted(filter(None, (read(text, one) for text in set(texts)))) for one in ("dmy", "mdy")}
        order = fitting[0] if fitting else min(spans, key=lambda one: spans[one][-1] - spans[one][0])
    return [read(text, order) for text in texts]


def _times(frame: Frame, used: Sequence[Head], choices: Choices, day: date | None) -> list[datetime] | None:
    """When each sample was taken. None unless the file says so of all."""
    heads = [head for head in frame.heads if head not in used]
    clock = next((head for head in heads if any(map(_clock, frame.sample(head)[:3]))), None)
    if not clock:
        return None
    dated = next((head for head in (clock, *heads) if _DAY.search(frame.sample(head)[0])), None)
    days = _days(frame, frame.column(dated), choices, day) if dated else [_NO_DAY] * len(frame.rows)
    # A workbook shows midnight as the bare date.
    clocks = [_clock(cell) or (time() if clock == dated else None) for cell in frame.column(clock)]
    times = [datetime.combine(a, b) for a, b in zip(days, clocks, strict=True) if a and b is not None]
    if not dated and times != sorted(times, reverse=True):
        for index in range(1, len(times)):  # past midnight
            times[index] += timedelta(days=(times[index - 1] - times[index] + timedelta(hours=12)).days)
    return times if len(times) == len(frame.rows) else None


def _chosen_period(answer: str, times: Sequence[datetime], day: date | None) -> tuple[datetime, datetime]:
    match, days = _PERIOD.fullmatch(answer.strip()), {moment.date() for moment in times}
    usual = day if day in days else min(days) if len(days) == 1 or min(days) == _NO_DAY else None
    with suppress(ValueError):
        if match and (match[1] or usual):
            first = f"{match[1] or usual} {match[2]:0>5}"
            last = f"{match[3] or match[1] or usual} {match[4]:0>5}:59"
            return datetime.fromisoformat(first), datetime.fromisoformat(last)
    cause = _("“%(text)s” is not a period. Write it as 2025-03-31 09:00-11:30.", text=excerpt(answer))
    raise refusal(cause)


def _within(frame: Frame, times: list[datetime], choices: Choices, destination: Destination) -> list[int]:
    """The samples that were taken during the calibration."""
    order = sorted(range(len(times)), key=times.__getitem__)
    if choices.period:
        if choices.period == ALL:
            return order
        start, end = _chosen_period(choices.period, times, destination.day)
        inside = [index for index in order if start <= times[index] <= end]
        if not inside:
            raise refusal(_("The file has no sample in the period %(period)s.", period=excerpt(choices.period)))
        return inside
    if destination.period and destination.period[1] - destination.period[0] >= _SHORTEST_CALIBRATION:
        start, end = destination.period
        inside = [index for index in order if start <= times[index] <= end]
        if len(inside) > 1 and len(times) > _MOST_KEPT and end - start <= _LONGEST_CALIBRATION:
            period = f"{start:%H:%M}–{end:%H:%M}"
            frame.notes.append(_("The samples are those of %(period)s, when the readings were taken.", period=period))
            return inside
    that_day = [index for index in order if times[index].date() == destination.day] or order
    first, last = times[that_day[0]], times[that_day[-1]]
    if destination.day and first.date() not in (destination.day, _NO_DAY):
        frame.notes.append(_("The file has no sample of %(day)s, the date of measurement.", day=str(destination.day)))
    if last - first > _LONGEST_CALIBRATION and (len(that_day) > _MOST_KEPT or last.date() != first.date()):
        shown = "%H:%M" if first.date() == _NO_DAY else "%Y-%m-%d %H:%M"
        text = _(
            "The log runs from %(first)s to %(last)s. When did the calibration start and end? "
            "Write it as 09:00-11:30, or “all” for the whole log.",
            first=format(first, shown),
            last=format(last, shown),
        )
        frame.questions.append(Question("period", text))
    return that_day


def take_from_log(
    frame: Frame, chosen: dict[str, Head], choices: Choices, destination: Destination, *, laid_out: bool
) -> None:
    """For a table of ambient conditions that does not say which row is which moment."""
    if not frame.rows:
        return
    times = _times(frame, list(chosen.values()), choices, destination.day)
    inside = _within(frame, times, choices, destination) if times else list(range(len(frame.rows)))
    if len(inside) == len(frame.rows) and (len(inside) == 1 or (len(inside) <= _MOST_KEPT and not laid_out)):
        return
    kept = {inside[0], inside[-1], *(inside if not times and len(inside) <= _MOST_KEPT else ())}
    for head in chosen.values():
        cells = frame.column(head)
        values: Mapping[int, float] = {i: value for i in inside if (value := figure(cells[i])) is not None}
        for extreme in (min, max) if values else ():
            value = extreme(values.values())
            if all(values.get(index) != value for index in kept):
                kept.add(next(index for index in values if values[index] == value))
    lines = [frame.lines[index] for index in inside if index in kept]
    outside, between, within = _("Outside the calibration."), _("Neither first, last nor an extreme."), set(inside)
    positions = sorted(kept)
    order = [positions.index(index) for index in inside if index in kept]
    frame.drop({i: between if i in within else outside for i in range(len(frame.rows)) if i not in kept})
    frame.keep(order)
    moments = ["start", *["during"] * (len(lines) - 2), "end"][: len(lines)]
    chosen["moment"] = frame.derive("moment", "", moments)
