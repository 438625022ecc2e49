"""Repeatability, sections 5.1 and 6.1."""

import statistics
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from uncertainty.procedures.base.calibration import Rows
from uncertainty.procedures.weighing.ranges import Balance, WeighingRange, written
from uncertainty.procedures.weighing.repeatability import read_series
from uncertainty.text import Text, _

HEAVY_GRAMS = 100_000

Scatter = Mapping[str, Any]


def read_repeatability(rows: Rows, balance: Balance, warnings: list[Text]) -> list[Scatter]:
    found: list[Scatter] = []
    for series in read_series(rows, balance, fewest=2):
        readings = [row.decimal("reading") for row in series.rows]
        if len(readings) < (advised := 3 if balance.grams(series.load) >= HEAVY_GRAMS else 5):
            warnings.append(
                _(
                    "Repeatability at %(load)s %(unit)s has %(count)s readings; the guide asks for %(advised)s.",
                    load=written(series.load),
                    unit=balance.unit,
                    count=len(readings),
                    advised=advised,
                )
            )
        found.append(
            {
                "series": series.number,
                "range": balance.range_at(series.load).number,
                "load": float(series.load),
                "n": len(readings),
                "mean": float(statistics.mean(readings)),
                "s": float(statistics.stdev(readings)),
                "dof": len(readings) - 1,
            }
        )
    return found


def _largest(series: Sequence[Scatter]) -> Scatter:
    return max(series, key=lambda one: (one["s"], -one["dof"]))


def _of_range(series: Sequence[Scatter], part: WeighingRange) -> Sequence[Scatter]:
    """A range without a series of its own borrows from the others."""
    return [one for one in series if one["range"] == part.number] or series


def scatter_at(series: Sequence[Scatter], balance: Balance, load: Decimal) -> Scatter:
    """The series at this load, or else the worse of the two on either side of it."""
    own = _of_range(series, balance.range_at(load))
    below = max((one["load"] for one in own if one["load"] <= float(load)), default=None)
    above = min((one["load"] for one in own if one["load"] >= float(load)), default=None)
    return _largest([one for one in own if one["load"] in (below, above)])


def scatter_in(series: Sequence[Scatter], part: WeighingRange) -> Scatter:
    return _largest(_of_range(series, part))
