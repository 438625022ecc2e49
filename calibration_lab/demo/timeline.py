"""Playing the sample laboratory's past in the order of its days.

No service takes a date of approval or of issue, and none should. So the demo sets back the clock that they all read,
before the server takes its first request.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np
from django.utils import timezone

# Before each of its steps, a story yields how many working days ago that step was. 0 is now.
Story = Iterator[int]
YEAR = 257  # working days
_HOLIDAYS = ("01-01", "05-01", "08-15", "12-25", "12-26")
_OPENS_AT, _A_STEP_TAKES = time(8, 40), timedelta(minutes=47)


def working_day(today: date, days_ago: int) -> date:
    """A negative number counts forward."""
    holidays = [f"{year}-{day}" for year in range(today.year - 7, today.year + 2) for day in _HOLIDAYS]
    day = np.busday_offset(today, -days_ago, roll="forward", holidays=holidays)
    return date.fromisoformat(str(day)) if days_ago else today


class _LikeDatetime(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, datetime)


@contextmanager
def clock_at(moment: datetime) -> Iterator[None]:
    """Django's clock runs on from that moment. Fields hold `timezone.now` itself, so what that reads is replaced."""
    behind, names = datetime.now(moment.tzinfo) - moment, vars(timezone)

    class SetBack(datetime, metaclass=_LikeDatetime):
        @classmethod
        def now(cls, tz: tzinfo | None = None) -> Any:
            return datetime.now(tz) - behind

    former, names["datetime"] = names["datetime"], SetBack
    try:
        yield
    finally:
        names["datetime"] = former


def morning(today: date, days_ago: int, zone: tzinfo) -> datetime:
    return datetime.combine(working_day(today, days_ago), _OPENS_AT, zone)


def play(stories: Iterable[Story], today: date, zone: tzinfo, say: Callable[[str], None]) -> None:
    """The earliest step of all is taken next, so that numbers and the audit trail run in the order of time."""
    waiting = [(-next(story), rank, story) for rank, story in enumerate(stories)]
    heapq.heapify(waiting)
    steps: Counter[int] = Counter()
    year = 0
    while waiting:
        day, rank, story = heapq.heappop(waiting)
        moment = morning(today, -day, zone) + steps[day] * _A_STEP_TAKES if day else datetime.now(zone)
        steps[day] += 1
        if year != (year := moment.year):
            say(f"Doing the work of {year} ...")
        with clock_at(moment):
            days_ago = next(story, None)
        if days_ago is not None:
            heapq.heappush(waiting, (-days_ago, rank, story))
