"""Which of a balance's lines are readings: one per key press, or one per newly settled load."""

import re
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from queue import Empty, SimpleQueue

from calibration_lab.client.api import printable
from calibration_lab.client.intervals import IntervalPicker
from calibration_lab.client.sources import Event
from instruments.importing.balance import (
    TARE,
    BalanceLine,
    SettledLoadPicker,
    gross_beside_net,
    looks_streamed,
    port_line,
)
from uncertainty.decimals import decimal_text
from uncertainty.procedures.base.declaration import NOT_MEASURED

MODES = ("auto", "settled", "key", "print")
# In seconds. A printed line is followed by a pause. Streamed lines come faster than anyone presses the print key.
SILENCE = 1.5
STREAM_INTERVAL = 0.2
FAST_LINES = 5
LONGEST_HOLD = 4.0
HINT_AFTER = 4.0
_BARE = re.compile(r"[-+]?[0-9]{1,30}(?:[.,][0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?")


def is_bare(text: str) -> bool:
    return bool(_BARE.fullmatch(text.strip())) or text.strip().lower() == NOT_MEASURED


def _weight(text: str) -> BalanceLine | None:
    if (line := port_line(text)) or not is_bare(text):
        return line
    word = text.strip().lower()
    return BalanceLine("" if word == NOT_MEASURED else decimal_text(word, comma_is_decimal=True), marked=False)


class Picker:
    """`auto` holds lines back until it is clear whether they were printed or streamed."""

    def __init__(
        self, mode: str, *, from_port: bool, change: Decimal | None, say: Callable[[str], None], if_silent: str = ""
    ) -> None:
        self._mode = mode
        self._if_silent = if_silent
        self._intervals = IntervalPicker(change, say)
        self._from_port = from_port
        self._say = say
        self._settling = SettledLoadPicker(change)
        self._held_back: list[Event] = []
        self._key_pressed = False
        self._has_units = False
        self._lines = 0
        self._unreadable_in_a_row = 0
        self.ending = ""

    def readings(self, events: "SimpleQueue[Event]") -> Iterator[Event]:
        start = time.monotonic()
        while True:
            if self._if_silent and not self._lines and time.monotonic() - start > HINT_AFTER:
                self._say(self._if_silent)
                self._if_silent = ""
            try:
                event = events.get(timeout=SILENCE)
            except Empty:
                now = time.monotonic()
                yield from self._release_held_back()
                if events.empty():
                    yield from self._intervals.release_overdue(now)
                continue
            # Lines that waited in the queue while the server was away keep their own times.
            if event.kind == "end" or (self._held_back and event.at - self._held_back[-1].at > SILENCE):
                yield from self._release_held_back()
            if event.kind == "end":
                yield from self._intervals.release()
                self.ending = event.text
                return
            if event.kind == "key":
                self._key_pressed = True
            else:
                yield from self._line(event)

    def _weight(self, event: Event) -> BalanceLine | None:
        """Once a balance has sent a unit, a number without one is unstable or cut off."""
        line = _weight(event.text)
        return None if line and self._has_units and not (line.marked or line.unit) and line.value else line

    def _line(self, event: Event) -> Iterator[Event]:
        line = self._weight(event)
        self._lines += 1
        self._has_units = self._has_units or bool(line and (line.unit or line.marked))
        self._unreadable_in_a_row = 0 if line else self._unreadable_in_a_row + 1
        if self._unreadable_in_a_row == 50:
            self._say("The lines are not understood as readings. Check --baud and --framing.")
        if self._mode == "settled":
            if line and self._settling.takes(line):
                yield event
        elif self._mode == "key":
            # The port may have been opened inside its first line, after a minus sign.
            if self._key_pressed and line and not line.fault and self._lines > 1:
                self._key_pressed = False
                yield event
        else:
            self._held_back.append(event)
            yield from self._choose_mode()

    def _choose_mode(self) -> Iterator[Event]:
        if self._mode == "auto" and not self._intervals.timed and self._is_streaming():
            self._say("The balance sends continuously: taking one reading for each newly settled load.")
            self._mode, held, self._held_back = "settled", self._held_back, []
            for event in held:
                yield from self._line(event)
        elif self._held_back[-1].at - self._held_back[0].at > LONGEST_HOLD and (
            self._mode == "print" or self._intervals.timed or self._from_script()
        ):
            yield from self._release_held_back()

    def _from_script(self) -> bool:
        return not (self._from_port or self._has_units)

    def _is_streaming(self) -> bool:
        weights = [(event.at, line) for event in self._held_back[-250:] if (line := self._weight(event)) and line.value]
        if len(weights) >= FAST_LINES and self._from_port:
            span = weights[-1][0] - weights[-FAST_LINES][0]
            if span < (FAST_LINES - 1) * STREAM_INTERVAL:
                return True
        return looks_streamed([line for _at, line in weights])

    def _release_held_back(self) -> Iterator[Event]:
        held, self._held_back = self._held_back, []
        lines = [self._weight(event) for event in held]
        for index, (event, line) in enumerate(zip(held, lines, strict=True)):
            if self._from_script():  # the server names what is wrong, and later readings do not slip into its place
                yield event
                continue
            if (line is None or line.fault) and not self._intervals.timed:
                self._say(f"Left out “{printable(event.text)[:60]}”: {line.fault if line else 'Not a reading.'}")
            if line is None or line.fault == TARE or gross_beside_net(lines, index):
                continue
            if self._mode == "auto":
                yield from self._intervals.readings(event, line)
            elif not line.fault:
                yield event


def is_zero(text: str) -> bool:
    """Whether the pan is empty, within the drift of the last digit."""
    line = _weight(text)
    if not line or not line.value:
        return False
    value = Decimal(line.value)
    return abs(value.scaleb(-int(value.as_tuple().exponent))) <= SettledLoadPicker.DIGITS
