"""Where a plot's axis begins and ends, and its ticks."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from uncertainty.presentation.wording import local_digits, number_text

Values = NDArray[np.float64]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    low: float  # as powers of ten on a logarithmic axis
    high: float
    ticks: list[tuple[float, str]]
    logarithmic: bool = False

    def fraction(self, values: Values | float) -> Values:
        """From 0 at the axis's start to 1 at its end."""
        with np.errstate(all="ignore"):
            scaled = np.log10(values) if self.logarithmic else np.asarray(values)
        return np.clip(np.nan_to_num((scaled - self.low) / (self.high - self.low), nan=0.0), 0.0, 1.0)


def _label(tick: Decimal, largest: Decimal) -> str:
    if not tick:
        return "0"
    if -6 <= largest.adjusted() <= 7:
        return number_text(tick)
    power = "10" + str(largest.adjusted()).translate(_SUPERSCRIPTS)
    mantissa = tick.scaleb(-largest.adjusted()).normalize()
    return power if mantissa == 1 else f"{number_text(mantissa)}×{power}"


def _span(values: Values) -> tuple[float, float]:
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if high - low <= 1e-13 * max(abs(low), abs(high), 1e-280):
        half = abs(low) / 10 if abs(low) > 1e-280 else 1.0
        return low - half, high + half
    return low, high


def linear_axis(values: Values, count: int, *, margin: float = 0.04) -> Axis:
    """Ticks at 1, 2 or 5 times a power of ten, at most about `count` of them."""
    low, high = _span(values)
    low, high = low - margin * (high - low), high + margin * (high - low)
    rough = (high - low) / count
    power = math.floor(math.log10(rough))
    step = next(size for m in (1, 2, 5, 10) if (size := Decimal(m).scaleb(power).normalize()) >= rough * 0.999)
    ticks = [n * step for n in range(math.ceil(Decimal(low) / step), math.floor(Decimal(high) / step) + 1)]
    largest = max(map(abs, ticks), default=step)
    return Axis(low, high, [(float(tick), _label(tick, largest)) for tick in ticks])


def log_axis(values: Values, count: int) -> Axis:
    low, high = _span(np.log10(values[values > 0]))
    low, high = math.floor(low), math.ceil(high)
    ticks = [Decimal(1).scaleb(power) for power in range(low, high + 1, math.ceil((high - low) / count))]
    return Axis(low, high, [(float(tick), _label(tick, tick)) for tick in ticks], logarithmic=True)


def year_axis(values: Values, count: int) -> Axis:
    """Whole years, or months where the values span less than two years."""
    low, high = _span(values)
    if values.size and np.ptp(values) < 0.25:
        low, high = float(values.min()) - 0.125, float(values.max()) + 0.125
    low, high = low - 0.05 * (high - low), high + 0.05 * (high - low)
    steps = (1, 2, 3, 6, 12, 24, 60, 120, 600)
    months = next((step for step in steps if (high - low) * 12 / step <= count), math.ceil(high - low) * 12)
    marks = range(math.ceil(low * 12 / months) * months, math.floor(high * 12) + 1, months)
    labels = (local_digits(str(mark // 12)) + ("" if months >= 12 else f"-{mark % 12 + 1:02}") for mark in marks)
    return Axis(low, high, [(mark / 12, label) for mark, label in zip(marks, labels, strict=True)])
