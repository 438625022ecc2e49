"""The repeatability test's table, as series of one load each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.base.declaration import Arranged, Cells, Field
from uncertainty.procedures.shared.weighing.ranges import Balance
from uncertainty.text import _

SERIES = Field("series", _("Series"), "integer", at_least=1, default="1", aliases=("serie", "Reihe"))
REPEATABILITY_WORDS = ("repeatab", "ripetibil", "wiederhol", "répétabil")
ERRORS_WORDS = (
    "linear",
    "accuracy",
    "errors of indication",
    "richtigkeit",
    "kennlinie",
    "anzeigeabweichung",
    "errori di",
)


def number_series(rows: list[Cells], sheet: list[Cells]) -> Arranged:
    """In a file that has several loads and no series, each load is a series."""
    number, load, numbered = 0, Decimal(0), []
    for row in rows:
        own = Decimal(row.get("load", 0))
        if own and own != load:
            number, load = number + 1, own
        numbered.append(row | {"series": str(max(number, 1))})
    unchanged = number < 2 or sheet or any("series" in row for row in rows)
    return Arranged({"repeatability": rows if unchanged else numbered})


@dataclass(frozen=True)
class SeriesRows:
    number: int
    load: Decimal
    rows: Sequence[Row]  # in measuring order, zero readings among them


def read_series(rows: Iterable[Row], balance: Balance, *, fewest: int) -> list[SeriesRows]:
    grouped: dict[int, list[Row]] = {}
    for row in rows:
        grouped.setdefault(row.integer("series"), []).append(row)
    found = []
    for number, members in sorted(grouped.items()):
        loaded = [row for row in members if balance.checked_load(row)]
        for row in loaded:
            if row.decimal("load") != loaded[0].decimal("load"):
                raise row.refusal("load", _("A series repeats one load. Give another load a series of its own."))
        if len(loaded) < fewest:
            cause = _(
                "Series %(series)s needs at least %(fewest)s readings under load, and has %(count)s.",
                series=number,
                fewest=fewest,
                count=len(loaded),
            )
            raise members[-1].refusal("series", cause)
        found.append(SeriesRows(number, loaded[0].decimal("load"), members))
    return found
