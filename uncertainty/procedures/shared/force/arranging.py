"""A force table as laboratories write it, with rows for the zeros and for the way down, as one row for each force."""

from decimal import Decimal

from uncertainty.errors import refusal
from uncertainty.procedures.base.declaration import NOT_MEASURED, Arranged, Cells
from uncertainty.text import _

# A falling series goes on from a rising one, and shares its zero.
FALLS_FROM = {"x1_falling": "x1", "x4": "x3", "x6": "x5"}
_FALLING = {rising: falling for falling, rising in FALLS_FROM.items()}
_SERIES = ("x1", "x1_falling", "x2", "x3", "x4", "x5", "x6")


def _force(row: Cells) -> Decimal:
    return abs(Decimal(row["force"]))


def _with_falling_apart(rows: list[Cells]) -> list[Cells]:
    """A column that goes up and then down again holds a rising series and its falling one."""
    rows = [dict(row) for row in rows]
    for rising, falling in _FALLING.items():
        own = [row for row in rows if rising in row]
        top = max(range(len(own)), key=lambda index: _force(own[index]), default=0)
        if top and any(map(_force, own[top + 1 :])) and not any(falling in row for row in rows):
            for row in own[top + 1 :]:
                row[falling] = row.pop(rising)
    return rows


def _put(row: Cells, name: str, cell: str, position: int) -> None:
    if NOT_MEASURED not in (cell, row.get(name)) and Decimal(row.setdefault(name, cell)) != Decimal(cell):
        raise refusal(_("The file has another reading of this series at this force."), row=position, column=name)
    row.setdefault(name, cell)


def _zeros(rows: list[Cells]) -> list[Cells]:
    """A zero is the one before loading until its series has had a force. After a falling series it is the last."""
    found: dict[str, Cells] = {}
    ascending = not any(_force(row) for row in rows[:1]) or _force(rows[-1]) > 0
    for name in _SERIES:
        own = [(position, row) for position, row in enumerate(rows, 1) if row.get(name, NOT_MEASURED) != NOT_MEASURED]
        loaded = [position for position, row in own if _force(row)]
        zeros = [(position, row) for position, row in own if not _force(row)]
        for position, row in zeros if loaded else ():
            series = FALLS_FROM.get(name, name)
            falls = name in _FALLING and any(_FALLING[name] in other for other in rows if not _force(other))
            # A table that is written from the largest force down has its one zero row last.
            first = position < loaded[0] or (len(zeros) == 1 and not ascending and _force(rows[0]) > _force(rows[1]))
            if name in FALLS_FROM and first and len(zeros) > 1:
                continue  # the zero of its rising series, written again
            if first and name not in FALLS_FROM:
                _put(found.setdefault(series, {"series": series}), "before", row[name], position)
            elif not falls:
                _put(found.setdefault(series, {"series": series}), "after", row[name], position)
    return list(found.values())


def arrange_steps(rows: list[Cells], sheet: list[Cells]) -> Arranged:
    if not all("force" in row for row in rows) or not any(map(_force, rows)):
        return Arranged({"steps": rows})
    rows = _with_falling_apart(rows)
    steps: dict[Decimal, Cells] = {}
    for position, row in enumerate(rows, 1):
        step = steps.setdefault(Decimal(row["force"]), row) if _force(row) else row
        for name in _SERIES if step is not row else ():
            if name in row:
                _put(step, name, row[name], position)
    zeros, remarks = _zeros(rows), []
    if zeros:
        remarks.append(_("The rows at zero force are stored as the zero readings."))
    top = max(steps.values(), key=_force)
    planned = next((row for row in sheet if "force" in row and _force(row) == _force(top)), {})
    for falling in FALLS_FROM:
        if planned.get(falling) == NOT_MEASURED != top.get(falling, NOT_MEASURED):
            del top[falling]
            remarks.append(
                _("Series %(series)s starts at the largest force, so its reading there is not used.", series=falling)
            )
    return Arranged({"steps": list(steps.values()), "zeros": zeros}, tuple(remarks))
