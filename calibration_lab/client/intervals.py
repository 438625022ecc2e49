"""Tells a balance that prints by its timer from a person who presses its print key."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import pairwise

from calibration_lab.client.api import printable
from calibration_lab.client.sources import Event
from instruments.importing.balance import BalanceLine, SettledLoadPicker

# In seconds. A steady hand keeps its intervals within some tenths, but not four of them within a twentieth.
SPREAD = 0.05
PRINTS = 5
SHORTEST = 0.15
LONGEST = 10.5


def _is_even(times: list[float]) -> bool:
    intervals = [later - earlier for earlier, later in pairwise(times)]
    return not intervals or SHORTEST <= min(intervals) <= max(intervals) <= min(LONGEST, min(intervals) + SPREAD)


class IntervalPicker:
    """From a second print of the same load on, prints are held back until they prove a timer or miss its beat."""

    def __init__(self, change: Decimal | None, say: Callable[[str], None]) -> None:
        self._say = say
        self._loads = SettledLoadPicker(change, repeats=1)
        self._beat: list[float] = []  # the times of the last prints, as far back as they are evenly spaced
        self._held_back: list[tuple[Event, bool]] = []  # each with whether its load is new
        self._left_out: list[Event] = []  # equal lines, which are listed together
        self._previous: BalanceLine | None = None
        self.timed = False

    def readings(self, event: Event, line: BalanceLine) -> Iterator[Event]:
        previous, self._previous = self._previous, line
        if self.timed:
            # A line with no mark of stability may have been printed while the load was being put on.
            yield from self._timed(event, is_new=(line.marked or line == previous) and self._loads.takes(line))
            return
        if not _is_even([*self._beat, event.at]):
            yield from self.release()
            self._beat = self._beat[-1:] if _is_even([self._beat[-1], event.at]) else []
        self._beat.append(event.at)
        is_new = self._loads.takes(line)
        if not line.fault:
            self._held_back.append((event, is_new or len(self._beat) == 1))
        if all(new for _event, new in self._held_back):
            yield from self.release()
        elif len(self._beat) >= PRINTS:
            self._say(
                f"The balance prints every {self._interval:.1f} s by itself: taking one reading for each new load."
                " To keep a line that is left out, type it on the sheet. To take every line, use --take print."
            )
            self.timed, held, self._held_back = True, self._held_back, []
            for one, new in held:
                yield from self._timed(one, is_new=new)

    def _timed(self, event: Event, *, is_new: bool) -> Iterator[Event]:
        if self._left_out and (is_new or event.text != self._left_out[0].text):
            self._list_left_out()
        if is_new:
            yield event
        else:
            self._left_out.append(event)

    def _list_left_out(self) -> None:
        if self._left_out:
            first, count = self._left_out[0], len(self._left_out)
            when = f"{first.moment.astimezone():%H:%M:%S}"
            self._say(f"Left out {count} × “{printable(first.text)[:60]}” (from {when}): not a new, stable load.")
        self._left_out = []

    @property
    def _interval(self) -> float:
        return self._beat[1] - self._beat[0]

    def release_overdue(self, now: float) -> Iterator[Event]:
        if self._held_back and now > self._beat[-1] + self._interval + SPREAD:
            yield from self.release()

    def release(self) -> Iterator[Event]:
        self._list_left_out()
        while self._held_back:
            yield self._held_back.pop(0)[0]
