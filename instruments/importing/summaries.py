"""Rows among a table's that are not readings: remarks, and statistics, known by their names or their arithmetic."""

import math
import re
import statistics
from collections.abc import Sequence

from instruments.importing.choices import Choices, Question
from instruments.importing.frames import Frame, alike, cell_at, figure, filled_cells
from instruments.importing.grid import Head, Line
from instruments.importing.layout import has_values, is_comment, is_value
from instruments.importing.vocabulary import wording
from uncertainty.text import Text, _, excerpt

_SYMBOLS = re.compile(r"(?:[xX][̄̅¯]|[øØ⌀∅Σ∑]|[sunxν]|s\.?d\.?|[xX][ _-]?(?:m|quer|bar))\s*(?:[(\[].*)?[:=]?")
_TOTAL = re.compile(r"(?:totale?|sum(?:me)?|somma|mean|average|media|mittelwert|st(?:andar)?d\.? ?dev\w*\.?):?", re.I)
_PLAIN = {"mean", "min", "max", "median", "sum", "count"}  # statistics that a reading may well equal
_MOST_EXAMINED = 500  # of a longer table, only the last rows are held against the others
_SUMMARY = _("A summary of the rows above.")


def is_summary_name(text: str) -> bool:
    said = wording(text)
    named = "statistic" in said.meanings or said.meanings in ({"uncertainty"}, {"error"})
    return not is_value(text) and said.ordinal is None and (named or bool(_SYMBOLS.fullmatch(text)))


def _places(cell: str) -> int:
    digits = re.search(r"[.,](\d+)\D*$", cell)
    return len(digits[1]) if digits else 0


def _statistics(values: Sequence[float]) -> dict[str, float]:
    mean, sd = statistics.fmean(values), statistics.stdev(values)
    spread = {"sd": sd, "population sd": statistics.pstdev(values), "variance": sd**2}
    spread |= {"sd of the mean": sd / math.sqrt(len(values)), "range": max(values) - min(values)}
    spread |= {"cv": 100 * sd / mean, "relative sd": sd / mean} if mean else {}
    others = {"min": min(values), "max": max(values), "median": statistics.median(values), "count": len(values)}
    return {"mean": mean, "sum": math.fsum(values), **spread, **others}


def statistics_equal_to(cell: str, cells: Sequence[str]) -> set[str]:
    """The statistics of some cells that a cell could hold, to the digits that it shows."""
    value, values = figure(cell), [found for found in map(figure, cells) if found is not None]
    if value is None or len(values) < 2 or not all(abs(found) < 1e100 for found in values):
        return set()
    step = 0.51 * 10.0 ** -min(_places(cell), 12) + 1e-9 * abs(value)
    return {name for name, found in _statistics(values).items() if abs(found - value) <= step}


def _why_not_data(row: Line, frame: Frame, numeric: Sequence[int], used: Sequence[int]) -> Text | None:
    cells = filled_cells(row)
    if all(cell_at(row, head.number - 1) in (head.text, head.unit) for head in frame.heads) and frame.header_row:
        return _("The column heads again.")
    if not any(cell_at(row, index) for index in used):
        return _("Nothing in the columns that are imported.")
    if is_comment(cells):
        return _("A comment.")
    first = frame.heads[0].number - 1
    lone_remark = len(set(cells)) == 1 < len(frame.heads) and cell_at(row, first) and not has_values(cells)
    if lone_remark and len(used) > 1 and (first in numeric or (numeric and " " in cells[0] and ":" in cells[0])):
        return _("A remark, not a row of values.")
    return None


def drop_remarks(frame: Frame, numeric: Sequence[Head], used: Sequence[Head]) -> None:
    if any(head.derived for head in used):
        return
    numbers, all_used = ([head.number - 1 for head in heads] for heads in (numeric, used))
    key = numbers[0] if numbers else None
    # For speed, a row whose first numeric cell begins with a digit is taken as data without further checks.
    suspect = (
        (index, row)
        for index, row in enumerate(frame.rows)
        if key is None or len(row) <= key or not row[key].lstrip("- ")[:1].isdigit()
    )
    reasons = {index: reason for index, row in suspect if (reason := _why_not_data(row, frame, numbers, all_used))}
    frame.around += [frame.rows[index] for index in list(reasons)[-20:]]
    frame.drop(reasons)


class _Statistics:
    """Goes down a table, and holds each row against the readings above it."""

    def __init__(self, frame: Frame, readings: Sequence[Head], keys: Sequence[Head], ids: Sequence[Head]) -> None:
        self.frame, self.by_arithmetic = frame, bool(readings)  # a weight of 500 g is the sum of those before it
        readings, keys = readings or keys, keys if readings else ()
        self.readings, self.keys = ([head.number - 1 for head in heads] for heads in (readings, keys))
        self.labels = [head.number - 1 for head in frame.heads if head not in (*readings, *ids)]
        self.ids = [head.number - 1 for head in ids]
        self.found: dict[int, Text] = {}
        self.doubtful: int | None = None

    def _equal_to(self, row: Line, group: Sequence[Line]) -> set[str]:
        """The statistics that every reading of the row is, of the group or of its last load."""
        load = [cell_at(group[-1], index) for index in self.keys]
        same_load = [other for other in group if [cell_at(other, index) for index in self.keys] == load]
        filled = [index for index in self.readings if cell_at(row, index)]
        found: set[str] = set()
        for rows in (group, same_load) if filled else ():
            each = [statistics_equal_to(cell_at(row, i), [cell_at(other, i) for other in rows]) for i in filled]
            found |= set.intersection(*each)
        return found

    def _new_label(self, row: Line, group: Sequence[Line]) -> str | None:
        """A label that breaks the pattern of those above: a word below numbers or blanks, or a blank below numbers."""
        for index in self.labels:
            cell, above = cell_at(row, index), [cell_at(other, index) for other in group]
            counted = all(any(map(str.isdigit, other)) for other in above)
            breaks = all(map(is_value, above)) or (counted and not any(map(str.isdigit, cell)))
            if cell and not is_value(cell) and (breaks or not any(above)):
                return cell
            if not cell and all(map(is_value, above)) and index < min(self.readings):
                return ""
        return None

    def _is_far(self, row: Line, group: Sequence[Line]) -> bool:
        values = [abs(figure(cell_at(other, self.readings[0])) or 0) for other in group]
        return not min(values) / 2 <= abs(figure(cell_at(row, self.readings[0])) or 0) <= 1.5 * max(values)

    def _is_named(self, row: Line, group: Sequence[Line]) -> bool:
        """Whether its first word that the first row lacks names a statistic."""
        new = (cell_at(row, i) for i in self.labels if cell_at(row, i) != cell_at(group[0], i))
        word = next((cell for cell in new if cell and not is_value(cell)), "")
        # A marking or an input may be called s, or even range.
        return is_summary_name(word) or any(_TOTAL.fullmatch(cell_at(row, place)) for place in self.ids)

    def _labelled(self, row: Line, group: list[Line], label: str, *, follows: bool) -> bool | None:
        equal, is_aside, is_far = self._equal_to(row, group), wording(label).is_other, self._is_far(row, group)
        if is_aside and (equal or follows or is_far):
            return True
        # A row such as `repeat; 100.02` is the mean of two others as often as not.
        if equal - {"min", "max", "median"} and (follows or is_far or self._more_digits(row, group) > 0):
            return True
        in_remarks = not any(cell_at(group[0], place) for place in self.labels if cell_at(row, place) == label)
        return False if in_remarks and not is_far and "mean" not in equal else None

    def _more_digits(self, row: Line, group: list[Line]) -> int:
        return min(_places(cell_at(row, i)) - max(_places(cell_at(one, i)) for one in group) for i in self.readings)

    def _unlabelled(self, index: int, group: list[Line], *, is_odd: bool) -> bool | None:
        """Only digits tell a mean from a reading, and the scatter from a reading at zero."""
        rows, lines = self.frame.rows, self.frame.lines
        row, below = rows[index], rows[index + 1 : index + 2]
        values = [figure(cell_at(one, self.readings[0])) for one in group]
        equal = self._equal_to(row, group) if is_odd or alike(values[:1] * len(values), values, 0.2) else set()
        scatter = [one for one in (row, *below) if self._is_far(one, group) and self._equal_to(one, group) - _PLAIN]
        if index - 1 in self.found:
            return row in scatter or bool(equal and is_odd)
        if not equal or ("mean" not in equal and row not in scatter):
            return False
        digits = max(self._more_digits(one, group) for one in (row, *scatter))
        if digits > 1 or (scatter and (digits > 0 or is_odd)):
            return True
        is_last = not below or (bool(scatter) and index + 2 == len(rows))
        return None if is_last and (scatter or digits > 0 or is_odd or lines[index] > lines[index - 1] + 1) else False

    def _verdict(self, index: int, group: list[Line]) -> bool | None:
        """Whether a row is a statistic of the group. None if it may be one."""
        row = self.frame.rows[index]
        label = self._new_label(row, group)
        loaded = bool(self.keys or self.ids) and all(is_value(cell_at(row, place)) for place in self.keys)
        loaded &= all(cell_at(row, place) for place in self.ids)
        if self._is_named(row, group) and (label is not None or not loaded or not self.keys):
            return True
        if not self.by_arithmetic or (loaded and self._more_digits(row, group) < 1):
            return False
        if label:
            return self._labelled(row, group, label, follows=index - 1 in self.found)
        return self._unlabelled(index, group, is_odd=label == "" and not loaded)

    def examine(self) -> None:
        rows = self.frame.rows
        if len(rows) > _MOST_EXAMINED:
            tail = range(len(rows) - 10, len(rows))
            self.found = {index: _SUMMARY for index in tail if self._is_named(rows[index], rows)}
            return
        group: list[Line] = []
        for index, row in enumerate(rows):
            verdict = self._verdict(index, group) if len(group) > 1 else bool(group) and self._is_named(row, group)
            if verdict:
                self.found[index] = _SUMMARY
                continue
            if verdict is None and self.doubtful is None:
                self.doubtful = index
            group = [row] if index - 1 in self.found else [*group[-59:], row]


def drop_statistics(
    frame: Frame, readings: Sequence[Head], keys: Sequence[Head], ids: Sequence[Head], choices: Choices
) -> None:
    """`keys` are the columns of numbers that say what a reading is of, such as its load, and `ids` those of text."""
    if not (readings or keys) or any(head.derived for head in readings):
        return
    rows = _Statistics(frame, readings, keys, ids)
    rows.examine()
    if rows.doubtful is not None and choices.last_row is None and not frame.on_its_side:
        line = frame.lines[rows.doubtful]
        text = _(
            "Is line %(line)s, “%(text)s”, a reading? It looks like a summary of the rows above.",
            line=line,
            text=excerpt(" · ".join(filled_cells(frame.rows[rows.doubtful]))),
        )
        options = {str(frame.lines[-1]): _("yes, read on"), str(line - 1): _("no, stop there")}
        frame.questions.append(Question("last_row", text, options))
    frame.drop(rows.found)
