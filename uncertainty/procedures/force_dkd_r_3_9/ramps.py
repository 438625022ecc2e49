"""Continuously recorded ramps, reduced to the force steps by local fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uncertainty.errors import InputError, refusal
from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.base.calibration import Rows
from uncertainty.procedures.force_dkd_r_3_9.results import RampStep, ReducedRamp, Trace
from uncertainty.procedures.shared.force.series import FALLS_FROM
from uncertainty.text import Text, _

# A window grows until it holds a fifth of the ramp's samples, but no fewer and no more than these.
FEWEST_SAMPLES, AMPLE_SAMPLES = 5, 30
# Fractions of the largest force: how far a step may lie from the nearest sample, within a ramp and beyond its end.
LARGEST_GAP = 0.05
SHORTFALL_DENSE, SHORTFALL_SPARSE = 0.005, 0.02
# In standard deviations: noise does not reach this far in a million samples.
SPIKE = 7
# For plotting, a ramp is divided into this many stretches of force.
TRACE_BINS = 60


@dataclass(frozen=True)
class LocalFit:
    step: RampStep
    has_spike: bool
    largest_residual: float

    @property
    def scatter(self) -> float:
        """How far the samples lie from the fit: by their standard deviation, or by a spike if there is one."""
        return self.largest_residual if self.has_spike else self.step.residual_sd


@dataclass(frozen=True)
class Ramp:
    """One series as it was recorded, in one direction of loading."""

    table: str
    series: str
    force: Array
    signal: Array
    largest_step: float  # with the sign of the forces
    window: float  # on each side of a step, as a fraction of the largest
    other_leg: tuple[Array, Array]  # force and signal of the samples beyond the ramp's turning point

    def reaches(self, force: float) -> bool:
        low, high, full = float(self.force.min()), float(self.force.max()), abs(self.largest_step)
        if low <= force <= high:
            return bool(np.abs(self.force - force).min() <= LARGEST_GAP * full)
        # The last sample falls short of a ramp's end by a few sample spacings.
        allowed = np.clip(5 * (high - low) / len(self.force), SHORTFALL_DENSE * full, SHORTFALL_SPARSE * full)
        return bool(max(low - force, force - high) <= allowed)

    def fit_at(self, force: float) -> LocalFit:
        """A parabola through the samples around a force: unlike their mean, it is not biased by uneven spacing."""
        if not self.reaches(force):
            raise self._refusal(
                _(
                    "Ramp %(series)s has no samples near the force %(force)s. It runs from %(low)s to %(high)s.",
                    series=self.series,
                    force=f"{force:.6g}",
                    low=f"{self.force.min():.6g}",
                    high=f"{self.force.max():.6g}",
                )
            )
        distance = np.abs(self.force - force)
        inside = distance <= self.window * abs(self.largest_step)
        wanted = min(max(len(distance) // 5, FEWEST_SAMPLES), AMPLE_SAMPLES)
        if np.count_nonzero(inside) < wanted:
            inside = distance <= np.partition(distance, wanted - 1)[wanted - 1]
        try:
            fit = fit_polynomial(self.force[inside], self.signal[inside], 2)
        except InputError:
            raise self._refusal(
                _(
                    "Ramp %(series)s has too few different forces around %(force)s. Widen the window.",
                    series=self.series,
                    force=f"{force:.6g}",
                )
            ) from None
        # Rounding noise in an exact ramp is no spike.
        spike = max(SPIKE * fit.residual_sd, 1e-9 * float(np.abs(self.signal[inside]).max()))
        largest_residual = float(np.abs(fit.residuals).max())
        step = RampStep(
            force=force,
            signal=float(fit.value(force)),
            u=float(fit.u(force)),
            residual_sd=fit.residual_sd,
            samples=len(fit.residuals),
        )
        return LocalFit(step, largest_residual > spike, largest_residual)

    def zero_signal(self) -> float | None:
        """The signal at zero force, if the ramp gets there."""
        return self.fit_at(0).step.signal if self.reaches(0) else None

    def reverse_ramp(self) -> "Ramp | None":
        """The other leg, where the recording goes both up and down."""
        force, signal = self.other_leg
        if len(force) < FEWEST_SAMPLES:
            return None
        return Ramp(self.table, self.series, force, signal, self.largest_step, self.window, (self.force, self.signal))

    def trace(self, zero: float, curve: Fit) -> Trace:
        """Thins the ramp for plotting: each stretch of force keeps its samples furthest above and below the curve."""
        residual = self.signal - zero - curve.value(self.force)
        bins = ((self.force - self.force.min()) / np.ptp(self.force) * TRACE_BINS).astype(int).clip(max=TRACE_BINS - 1)
        highest, lowest = np.full(TRACE_BINS, -np.inf), np.full(TRACE_BINS, np.inf)
        np.maximum.at(highest, bins, residual)
        np.minimum.at(lowest, bins, residual)
        ends = (np.flatnonzero(residual == extreme[bins]) for extreme in (highest, lowest))
        kept = np.unique(np.concatenate([end[np.unique(bins[end], return_index=True)[1]] for end in ends]))
        kept = kept[np.argsort(np.abs(self.force[kept]))]
        return Trace(
            force=self.force[kept].tolist(),
            deflection=(self.signal[kept] - zero).tolist(),
            residual=residual[kept].tolist(),
        )

    def _refusal(self, cause: Text) -> InputError:
        return refusal(cause, table=self.table, column="force")


def _turning_point(load: Array) -> int | None:
    """Where a recording that rises and then falls has its peak. `load` is 1 at the largest step."""
    blocks = np.array([block.mean() for block in np.array_split(load, min(len(load), 50))])
    peak = int(blocks.argmax())
    rise, fall = blocks[peak] - blocks[0], blocks[peak] - blocks[-1]
    # Samples that are not in order of time travel much further than one rise and one fall.
    once = np.abs(np.diff(blocks)).sum() <= 1.1 * (rise + fall)
    return int(load.argmax()) if once and min(rise, fall) > 0.1 else None


def read_ramps(rows: Rows, *, largest_step: float, window: float) -> dict[str, Ramp]:
    names = rows.columns["series"]
    codes = {name: code for code, name in enumerate(dict.fromkeys(names))}
    coded = np.fromiter(map(codes.__getitem__, names), np.int8, len(names))
    forces, signals = rows.numbers("force"), rows.numbers("signal")
    ramps = {}
    for name, code in codes.items():
        own = coded == code
        force, signal = forces[own], signals[own]
        leg, other = slice(None), slice(0)
        if (peak := _turning_point(force / largest_step)) is not None:
            up, down = slice(peak + 1), slice(peak, None)
            leg, other = (down, up) if name in FALLS_FROM else (up, down)
        if len(force[leg]) < FEWEST_SAMPLES:
            raise rows.refusal(
                _("Ramp %(series)s needs at least %(count)s samples.", series=name, count=FEWEST_SAMPLES)
            )
        ramps[name] = Ramp(
            rows.table, name, force[leg], signal[leg], largest_step, window, (force[other], signal[other])
        )
    return ramps


def reduced_ramp(ramp: Ramp, fits: Sequence[LocalFit], *, zero: float, curve: Fit) -> ReducedRamp:
    return ReducedRamp(
        series=ramp.series,
        samples=len(ramp.force),
        residual_sd=float(np.sqrt(np.mean([fit.step.residual_sd**2 for fit in fits]))),
        steps=[fit.step for fit in fits],
        trace=ramp.trace(zero, curve),
    )


def ramp_warnings(ramp: Ramp, fits: Sequence[LocalFit]) -> list[Text]:
    warnings = [
        _(
            "Ramp %(series)s has a spike near the force %(force)s. It was kept in the fit; look at the residuals.",
            series=ramp.series,
            force=f"{fit.step.force:.6g}",
        )
        for fit in fits
        if fit.has_spike
    ]
    if ramp.reverse_ramp():
        warnings.append(
            _(
                "Ramp %(series)s both rises and falls. Only the part in the direction of that series gives its steps.",
                series=ramp.series,
            )
        )
    return warnings
