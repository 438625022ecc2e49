"""Series of readings, checked and reduced to deflections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from uncertainty.gum.fits import Array
from uncertainty.procedures.base.calibration import Row, Rows
from uncertainty.procedures.shared.force import formulas
from uncertainty.procedures.shared.force.arranging import FALLS_FROM
from uncertainty.procedures.shared.force.results import ZeroReadings
from uncertainty.text import Text, _

# One rising series for each mounting position.
POSITIONS = ("x1", "x3", "x5")
FULL_SEQUENCE = ("x1", "x2", "x3", "x4", "x5", "x6")


@dataclass(frozen=True)
class Zero:
    before: float
    after: float


@dataclass(frozen=True)
class Deflections:
    """Readings less their series' initial zero, from the smallest force to the largest."""

    force: Array
    series: Mapping[str, Array]
    zeros: Mapping[str, Zero]

    @property
    def positions(self) -> Array:
        """One row for each mounting position."""
        return np.array([self.series[name] for name in POSITIONS if name in self.series])

    @property
    def mean(self) -> Array:
        return formulas.mean_deflection(positions=self.positions)

    @property
    def has_falling(self) -> bool:
        return any(name in FALLS_FROM for name in self.series)

    def zero_readings(self) -> list[ZeroReadings]:
        return [ZeroReadings(series=name, before=zero.before, after=zero.after) for name, zero in self.zeros.items()]

    def zero_error(self) -> float:
        """The largest of all series."""
        X_N = float(self.mean[-1])
        return max(formulas.zero_error(i_0=zero.before, i_f=zero.after, X_N=X_N) for zero in self.zeros.values())

    def repeatability(self) -> Array:
        return formulas.repeatability(X_1=self.series["x1"], X_2=self.series["x2"])

    def reproducibility(self) -> Array:
        return formulas.reproducibility(positions=self.positions)

    def reversibility(self) -> Array:
        """The mean over the positions that have a falling series."""
        by_position = [
            formulas.reversibility(rising=self.series[rising], falling=self.series[falling])
            for falling, rising in FALLS_FROM.items()
            if falling in self.series
        ]
        return np.asarray(np.mean(by_position, axis=0))

    def at_step(self, index: int) -> dict[str, float]:
        """The deflections that were measured at one step. No series falls at the largest force."""
        is_top = index == len(self.force) - 1
        return {name: float(x[index]) for name, x in self.series.items() if not (is_top and name in FALLS_FROM)}


def sorted_by_force(rows: Rows) -> list[Row]:
    """From the smallest force to the largest. Forces may be written as negative, if all are."""
    for row in rows:
        if not row.number("force"):
            raise row.refusal("force", _("A force step cannot be zero. Leave this row out."))
        if (row.number("force") > 0) != (rows[0].number("force") > 0):
            cause = _("The forces change sign. Calibrate tension and compression separately.")
            raise row.refusal("force", cause)
    return sorted(rows, key=lambda row: abs(row.number("force")))


def force_steps(rows: Rows, *, degree: int) -> list[Row]:
    """The rows in order of force. Refuses a repeated force, and so few that the curve would pass through them all."""
    steps = sorted_by_force(rows)
    for lower, upper in pairwise(steps):
        if lower.number("force") == upper.number("force"):
            raise upper.refusal("force", _("This force is already in row %(row)s.", row=lower.position))
    if len(steps) <= degree:
        raise rows.refusal(
            _("A curve of degree %(degree)s needs at least %(count)s force steps.", degree=degree, count=degree + 1)
        )
    return steps


def zero_rows(rows: Rows) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        if (earlier := found.setdefault(row.text("series"), row)) is not row:
            raise row.refusal("series", _("This series is already in row %(row)s.", row=earlier.position))
    return found


def read_zero(rows: Rows, series: str, *, before: float | None = None, after: float | None = None) -> Zero:
    """The zero readings of a rising series. `before` and `after` stand in for those that the table lacks."""
    if row := zero_rows(rows).get(series):
        return Zero(row.number("before", before), row.number("after", after))
    if before is None or after is None:
        raise rows.refusal(_("Series %(series)s has no zero readings. Add a row for it.", series=series))
    return Zero(before, after)


def loaded_steps(steps: Sequence[Row], series: str) -> Sequence[Row]:
    """The steps at which a series has a reading of its own."""
    return steps[:-1] if series in FALLS_FROM else steps


def typed_readings(steps: Sequence[Row], series: str) -> Array:
    return np.array([row.number(series) for row in loaded_steps(steps, series)])


def subtract_zeros(steps: Sequence[Row], readings: Mapping[str, Array], zeros: Mapping[str, Zero]) -> Deflections:
    """A falling series takes its value at the largest force from the rising one before it."""
    series: dict[str, Array] = {}
    for name, values in readings.items():
        series[name] = values - zeros[FALLS_FROM.get(name, name)].before
        if name in FALLS_FROM:
            series[name] = np.append(series[name], series[FALLS_FROM[name]][-1])
    sign = np.sign(np.median(list(series.values())))
    for name, values in series.items():
        for row, value in zip(steps, values, strict=True):
            if value * sign <= 0:
                cause = _(
                    "The deflection is zero, or its sign differs from the others. Check the reading and its zero."
                )
                raise row.refusal(name, cause)
    return Deflections(np.array([row.number("force") for row in steps]), series, zeros)


def reading_warnings(steps: Sequence[Row], measured: Deflections) -> list[Text]:
    """Readings that look like slips, and readings that take no part in the result."""
    warnings = [
        _(
            "Series %(series)s does not grow from row %(lower)s to row %(upper)s. Check these readings.",
            series=name,
            lower=steps[index].position,
            upper=steps[index + 1].position,
        )
        for name, values in measured.series.items()
        for index in np.flatnonzero(np.diff(np.abs(values)) <= 0).tolist()
    ]
    top = steps[-1]
    warnings += [
        _("Series %(series)s starts at the largest force, so its reading there is not used.", series=falling)
        for falling, rising in FALLS_FROM.items()
        if falling in measured.series and top.has(falling) and top.optional(falling) != top.optional(rising)
    ]
    return warnings
