"""What a balance printed or streamed, saved as a file."""

from functools import lru_cache

from instruments.importing.balance import UNSTABLE, SettledLoadPicker, balance_line, gross_beside_net, looks_streamed
from instruments.importing.choices import Choices, Question
from instruments.importing.delimited import sample_lines
from instruments.importing.grid import Grid, Head
from instruments.importing.heads import ColumnNames
from uncertainty.text import _

_MASS_UNITS = ("µg", "mg", "g", "kg", "t", "ct", "lb", "oz")


def is_capture(text: str, names: ColumnNames) -> bool:
    lines = sample_lines(text)
    read = [balance_line(line) for line in lines]
    if any(names.score(line.replace(";", ",").split(",")) > 1 for line in lines[:20]):
        return False
    # `N,100.0` and `1,200 g` may as well be rows of a CSV file.
    weights = [
        weight
        for line, weight in zip(lines, read, strict=True)
        if weight and weight.unit and (weight.marked or (weight.unit in _MASS_UNITS and "," not in line))
    ]
    return bool(weights) and sum(map(bool, read)) >= len(lines) / 3


def read_capture(text: str, choices: Choices) -> Grid:
    lines = text.split("\n")
    read = list(map(lru_cache(maxsize=4096)(balance_line), lines))
    if len(lines) > 1 and lines[0] != lines[1] and lines[1].endswith(lines[0]):
        read[0] = None  # the capture began inside this line, perhaps after its minus sign
    grid = Grid(
        format=_("Lines from a balance"),
        rows=[(line,) for line in lines],
        heads=[Head(1, "", meanings=("reading", "indication"))],
        decimal_sign=".",
        from_balance=True,
    )
    stream = choices.stream
    if not stream and looks_streamed([line for line in read if line]):
        stream = "settled"
        grid.questions.append(
            Question(
                "stream",
                _("The balance seems to have sent its indication continuously. Which lines are readings?"),
                {"settled": _("one for each newly settled load"), "all": _("every stable line")},
            )
        )
    settling = SettledLoadPicker()
    incomplete, unstable, repeated = _("Not a complete reading."), _("Unstable."), _("Not a newly settled load.")
    for index, line in enumerate(read):
        taken = line is not None and (stream != "settled" or settling.takes(line))
        if line is None:
            grid.leave_out(index, incomplete)
        elif line.fault:
            grid.leave_out(index, unstable if line.fault == UNSTABLE else line.fault)
        elif gross_beside_net(read, index):
            grid.leave_out(index, _("The gross weight beside a net weight."))
        elif not taken:
            grid.leave_out(index, repeated)
        else:
            grid.rows[index] = (f"{line.value} {line.unit}".strip(),)
    return grid
