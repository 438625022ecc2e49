"""The lines that balances send: MT-SICS, Sartorius SBI, A&D, Ohaus and their print formats."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from instruments.importing.numbers import ascii_figures
from uncertainty.decimals import decimal_text
from uncertainty.errors import InputError
from uncertainty.text import Text, _

UNSTABLE = _("The balance marked this reading as unstable. Let it settle and send it again.")
OUT_OF_RANGE = _("The balance reports an overload or an underload, not a reading.")
NOT_READY = _("The balance reports an error, not a reading.")
TARE = _("This is the balance's tare, not a reading.")

MAX_LINE_LENGTH = 80
_FRAMING = re.compile("[\x02\x03\x06\x11\x13]")
_OUT_OF_RANGE = re.compile(
    r"OL\b.*|S\s+[-+]|SI[-+]|(?:Stat\s+)?(?:H|HH|L|LL|High|Low)|[-\s]*(?:OL|UL|(?:over|under)\s?load)[-\s]*|.*\sOL",
    re.IGNORECASE,
)
_NOT_READY = re.compile(r"S\s+[IL]|SI|E[STL]|EC,\s*E\d+|(?:Stat\s+|S\s+S\s+)?Err(?:or)?\b.*")
# MT-SICS reference manual for weigh modules, 2.1.2.1: below the minimum weight, M is stable and N is unstable, not net.
_BELOW_MINIMUM = re.compile(r"^S\s+([MN])(?=\s)")
_BLANK_UNIT = re.compile(r"[-+ ]*[0-9][0-9.,\[\]]* {3,4}")
_WEIGHT = re.compile(
    r"(?P<before>(?:(?:S|SD|D|ST|US|WT|QT|GS|NT|TR|N|G|B|T|PT|G#|N1|T1|(?i:net|netto|gross|brutto|tare|tara))"
    r"(?:[\s,:]+|(?=[-+]))|[?*]\s*)*)"
    r"(?P<sign>[-+]?)(?P<gap>\s*)(?P<digits>[0-9]+(?:[.,][0-9]*)?(?:\[[0-9]\])?)[\s,]*"
    r"(?P<unit>[A-Za-zµμ%]+)?"
    r"(?P<after>(?:\s*[?*]|(?:\s+|(?<=\?))(?:N|G|B|T|PT|S|U|NET|GROSS))*)"
)
_UNSTABLE_MARKS = {"D", "SD", "US", "U", "?", "*"}
_GROSS_MARKS = {"G", "B", "GS", "GROSS", "BRUTTO"}
_TARE_MARKS = {"T", "T1", "PT", "TR", "TARE", "TARA"}


@dataclass(frozen=True)
class BalanceLine:
    value: str = ""  # in stored form; blank if the line holds no weight
    unit: str = ""
    fault: Text | None = None  # why this is not a reading
    marked: bool = True  # False for a bare `100.0 g`, which a person may have written
    gross: bool = False


def balance_line(line: str) -> BalanceLine | None:
    """Parses a line from a balance. Returns None for any other line, including a bare number."""
    text = ascii_figures(_FRAMING.sub("", line))
    if len(text) > MAX_LINE_LENGTH:
        return None
    if _OUT_OF_RANGE.fullmatch(text):
        return BalanceLine(fault=OUT_OF_RANGE)
    if _NOT_READY.fullmatch(text):
        return BalanceLine(fault=NOT_READY)
    match = _WEIGHT.fullmatch(_BELOW_MINIMUM.sub(lambda status: {"M": "S S", "N": "S D"}[status[1]], text))
    if not match:
        return None
    marks = set(re.findall(r"[A-Z][A-Z1]*|[?*]", f"{match['before']} {match['after']}".upper()))
    # SBI sets the sign apart from a right-aligned number, and drops the unit until the reading is stable.
    padded = bool(match["sign"] and match["gap"]) and (len(match["gap"]) > 1 or len(match["digits"]) >= 8)
    if not (marks or padded or match["unit"]):
        return None
    digits = re.sub(r"^0+(?=[0-9])|[\[\]]", "", match["digits"])
    try:
        value = decimal_text(match["sign"] + digits, comma_is_decimal=True)
    except InputError:
        return None
    fault = None
    if marks & _TARE_MARKS:
        fault = TARE
    elif marks & _UNSTABLE_MARKS or not (match["unit"] or "ST" in marks):
        fault = UNSTABLE
    return BalanceLine(
        value, match["unit"] or "", fault, marked=bool(marks) or padded, gross=bool(marks & _GROSS_MARKS)
    )


def port_line(line: str) -> BalanceLine | None:
    """A line just as it came down the cable. SBI leaves the unit's place blank until the reading is stable.

    static/js/balance/lines.js reads the same lines, and tests/fixtures/balance-lines.json keeps the two alike.
    """
    return balance_line(f"{line.rstrip()} ?" if _BLANK_UNIT.fullmatch(line) else line)


def gross_beside_net(lines: Sequence[BalanceLine | None], index: int) -> bool:
    """Whether this is the gross line of a print of gross, tare and net, which is one reading."""
    line = lines[index]
    near = [other for other in lines[max(0, index - 2) : index + 3] if other] if line and line.gross else []
    return any(other.fault == TARE for other in near) and any(not (other.fault or other.gross) for other in near)


def looks_streamed(lines: Sequence[BalanceLine]) -> bool:
    """Whether the balance sent these by itself. Nobody presses the print key so often for one value."""
    longest = max((len(list(run)) for _line, run in groupby(lines)), default=0)
    unstable = sum(line.fault == UNSTABLE for line in lines)
    return longest > 15 or (longest >= 5 and unstable >= 2) or sum(bool(line.unit) for line in lines) > 200


class SettledLoadPicker:
    """Picks one reading per load from a balance that sends its indication continuously.

    A load is new once the indication has left the last reading by more than `change`, so that drift in the last digit
    is not one. It has settled when the same stable line has come `repeats` times running.
    """

    REPEATS = 3
    DIGITS = 20  # the default `change`, in units of the last digit

    def __init__(self, change: Decimal | None = None, repeats: int = REPEATS) -> None:
        self._change = change
        self._repeats_needed = repeats
        self._taken: BalanceLine | None = None
        self._previous: BalanceLine | None = None
        self._repeats = 0

    def takes(self, line: BalanceLine) -> bool:
        if line.fault in (TARE, NOT_READY):
            return False
        self._repeats = self._repeats + 1 if line == self._previous else 1
        self._previous = line
        if self._taken and self._has_left(self._taken, line):
            self._taken = None
        if self._taken or line.fault or self._repeats < self._repeats_needed:
            return False
        self._taken = line
        return True

    def _change_from(self, line: BalanceLine) -> Decimal:
        if self._change is not None:
            return self._change
        return Decimal(self.DIGITS).scaleb(int(Decimal(line.value).as_tuple().exponent))

    def _has_left(self, taken: BalanceLine, line: BalanceLine) -> bool:
        if not line.value:
            return True
        if line.unit and line.unit != taken.unit:
            return True
        return abs(Decimal(line.value) - Decimal(taken.value)) > self._change_from(taken)
