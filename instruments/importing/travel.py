"""Which of a testing machine's columns is the strain. The crosshead's travel includes that of the machine itself."""

import numpy as np

from instruments.importing.frames import Frame
from instruments.importing.grid import Head
from instruments.importing.heads import ColumnNames
from instruments.importing.vocabulary import folded, wording

COLUMNS = ("strain", "extension")
MEASURED_BY = "measured_by"
EXTENSOMETER, UNSTATED, CROSSHEAD = range(3)
_OF_TRAVEL = {"travel", "extensometer", "crosshead", "position", "nominal", "reading", "specimen"}


def _by_name(head: Head, names: ColumnNames) -> int | None:
    name = names.split(head.text)[0]
    said, text = wording(name), folded(head.text)
    if not said.meanings <= _OF_TRAVEL or not said.meanings & {"travel", "extensometer", "crosshead", "position"}:
        return None
    if said.meanings & {"crosshead", "position", "nominal"} or "(extension)" in text:
        return EXTENSOMETER if "extensometer" in said.meanings else CROSSHEAD
    if said.unknown and not names.match(head):
        return None
    # Zwick calls the extensometer's travel the standard one, and Instron numbers its strain channels.
    return EXTENSOMETER if "extensometer" in said.meanings or "standard" in text or said.ordinal else UNSTATED


def _move_together(frame: Frame, first: Head, second: Head) -> bool:
    """Whether one column is calculated from the other."""
    pairs = np.array(
        [pair for pair in zip(frame.figures(first), frame.figures(second), strict=True) if None not in pair]
    )
    if len(pairs) < 10 or not np.isfinite(pairs).all() or not np.ptp(pairs, axis=0).all():
        return False
    with np.errstate(all="ignore"):
        return bool(abs(np.corrcoef(pairs.T)[0, 1]) > 1 - 1e-6)


def travel_sources(frame: Frame, names: ColumnNames) -> dict[Head, int]:
    """What measured each column of travel."""
    if not any(column.name == MEASURED_BY for column in names.table.columns):
        return {}
    found = {head: source for head in frame.heads if (source := _by_name(head, names)) is not None}
    idle = [head for head in found if len(frame.rows) >= 10 and len(set(frame.figures(head))) < 2]
    found = {head: source for head, source in found.items() if head not in idle}
    crossheads = [head for head, source in found.items() if source == CROSSHEAD]
    follows = [head for head in found if any(_move_together(frame, head, other) for other in crossheads)]
    return found | dict.fromkeys(follows, CROSSHEAD)


def travel_columns(frame: Frame, names: ColumnNames) -> dict[Head, str]:
    """The strain and the extension, from the best source that the file has. Its unit tells which a column is."""
    sources = travel_sources(frame, names)
    best = min(sources.values(), default=CROSSHEAD)
    found = {
        head: "" for head in frame.heads if sources and (match := names.match(head)) and match.field.name in COLUMNS
    }
    fitting: dict[str, list[Head]] = {name: [] for name in COLUMNS}
    for head, source in sources.items():
        found[head], unit, match = "", names.unit(head), names.match(head)
        by_unit = (name for name in COLUMNS if unit and names.takes_unit(names.table.column(name), unit))
        name = next(by_unit, match.field.name if match else COLUMNS[1])
        # A strain of unstated source is the one that the machine worked out from its extensometer.
        if source == best or (source == UNSTATED and name == "strain"):
            fitting[name].append(head)
    for name, heads in fitting.items():
        ranks = [(sources[head], match.rank if (match := names.match(head)) else 99) for head in heads]
        found |= {head: name for head, rank in zip(heads, ranks, strict=True) if rank == min(ranks)}
    return found
