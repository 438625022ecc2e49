"""Tells a balance that prints by its timer from a person who presses its print key."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import pairwise

from calibration_lab.client.sources import Event
from instruments.importing.balance import BalanceLine, SettledLoadPicker

# In seconds. A print is tied to the display's cycle, so even a timer's intervals differ a little.
JITTER = 0.25
SHORTEST = 0.15
LONGEST = 10.5
TOO_QUICK_TO_RELOAD = 5.5


class IntervalPicker:
    """A print of the same load as the last is held back until the next one keeps the beat or misses it."""

    def __init__(self, change: Decimal | None, say: Callable[[str], None]) -> None:
        self._say = say
        self._loads = SettledLoadPicker(change, repeats=1)
        self._beat: list[float] = []  # the times of the last prints, as far back as they are evenly spaced
        self._held_back: list[Event] = []
        self._previous: BalanceLine | None = None
        self.timed = False

    def _keeps_beat(self, at: float) -> bool:
        intervals = [later - earlier for earlier, later in pairwise([*self._beat, at])]
        return all(SHORTEST <= one <= LONGEST and abs(one - intervals[0]) <= JITTER for one in intervals)

    def readings(self, event: Event, line: BalanceLine) -> Iterator[Event]:
        previous, self._previous = self._previous, line
        if self.timed:
            # A line with no mark of stability may have been printed while the load was being put on.
            if (line.marked or line == previous) and self._loads.takes(line):
                yield event
            return
        if not self._keeps_beat(event.at):
            yield from self.release()
            self._beat = self._beat[-1:]
        self._beat = [*self._beat, event.at] if self._keeps_beat(event.at) else [event.at]
        is_new = self._loads.takes(line)
        if not (line.fault or is_new) and len(self._beat) > 1:
            self._held_back.append(event)
        if self._held_back and self._is_timer():
            self.timed, self._held_back = True, []
            self._say(
                f"The balance prints every {self._interval:.1f} s by itself: taking one reading for each new load."
                " To take every line, use --take print."
            )
        if not line.fault and (is_new or len(self._beat) == 1):
            yield from self.release()
            yield event

    @property
    def _interval(self) -> float:
        return self._beat[1] - self._beat[0]

    def _is_timer(self) -> bool:
        return len(self._beat) >= (3 if self._interval <= TOO_QUICK_TO_RELOAD else 4)

    def release_overdue(self, now: float) -> Iterator[Event]:
        if self._held_back and now > self._beat[-1] + self._interval + JITTER:
            yield from self.release()

    def release(self) -> Iterator[Event]:
        held, self._held_back = self._held_back, []
        yield from held
