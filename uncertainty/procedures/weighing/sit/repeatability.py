"""Repeatability, section 7."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.procedures.base.calibration import Row, Rows
from uncertainty.procedures.weighing.ranges import Balance
from uncertainty.procedures.weighing.repeatability import read_series
from uncertainty.text import _

FEWEST_REPETITIONS = 3
# The matrix formulas take time and memory with the square of this.
MOST_READINGS = 1000


@dataclass(frozen=True, kw_only=True)
class Repeatability:
    series: int
    load: Decimal
    n: int
    mean: float
    s: float
    resolution: Decimal

    @property
    def u(self) -> float:
        """u_B, eq. 4. The rounding term keeps it above zero when all readings agree."""
        return math.hypot(self.s, float(self.resolution) / math.sqrt(12))

    @property
    def dof(self) -> int:
        return self.n - 1

    def to_json(self) -> dict[str, Any]:
        measured = {"series": self.series, "load": float(self.load), "n": self.n, "mean": self.mean, "s": self.s}
        return measured | {"resolution": float(self.resolution), "u": self.u, "dof": self.dof}


def zeros_around(rows: Sequence[Row], index: int) -> tuple[Decimal, Decimal]:
    if index == 0 or rows[index - 1].decimal("load"):
        raise rows[index].refusal("load", _("The zero reading before this load is missing."))
    if index + 1 == len(rows) or rows[index + 1].decimal("load"):
        raise rows[index].refusal("load", _("The zero reading after this load is missing."))
    return rows[index - 1].decimal("reading"), rows[index + 1].decimal("reading")


def drift_corrected(rows: Sequence[Row], index: int) -> Decimal:
    """L_c, eq. 1 and 8."""
    before, after = zeros_around(rows, index)
    return rows[index].decimal("reading") - (before + after) / 2


def band_matrix(size: int) -> NDArray[np.float64]:
    """ψ, eq. 6: neighbouring corrected readings share a zero reading."""
    return 1.5 * np.eye(size) + 0.25 * (np.eye(size, k=1) + np.eye(size, k=-1))


def simple_estimate(readings: Sequence[Decimal]) -> tuple[float, float]:
    """The mean and s_L, eq. 2 and 3."""
    return float(statistics.mean(readings)), float(statistics.stdev(readings))


def correlated_estimate(readings: Sequence[Decimal]) -> tuple[float, float]:
    """The mean and s_L, eq. 2bis and 3bis."""
    offsets = np.array([float(reading - readings[0]) for reading in readings])
    weight = np.linalg.inv(band_matrix(len(readings)))
    mean = weight.sum(axis=0) @ offsets / weight.sum()
    variance = (offsets - mean) @ weight @ (offsets - mean) / (len(readings) - 1)
    return float(readings[0]) + float(mean), math.sqrt(variance)


def check_length(rows: Rows) -> None:
    if len(rows) > MOST_READINGS:
        raise rows.refusal(_("The table has more than %(limit)s rows.", limit=MOST_READINGS))


def read_repeatability(rows: Rows, balance: Balance, *, correlated: bool) -> list[Repeatability]:
    check_length(rows)
    found = []
    for series in read_series(rows, balance, fewest=FEWEST_REPETITIONS):
        readings = [drift_corrected(series.rows, index) for index, row in enumerate(series.rows) if row.decimal("load")]
        mean, s = correlated_estimate(readings) if correlated else simple_estimate(readings)
        resolution = balance.resolution_at(series.load)
        found.append(
            Repeatability(
                series=series.number, load=series.load, n=len(readings), mean=mean, s=s, resolution=resolution
            )
        )
    return found


def governing(series: Sequence[Repeatability], load: Decimal) -> Repeatability:
    """Section 8.3: the largest u_B among the repeatability loads up to the first at or above this load."""
    reach = min((one.load for one in series if one.load >= load), default=None)
    return max((one for one in series if reach is None or one.load <= reach), key=lambda one: (one.u, -one.dof))
