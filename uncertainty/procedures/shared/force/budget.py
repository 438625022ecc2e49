"""Lines of a relative budget. Each is a factor with the estimate 1, a sensitivity of 1 and a relative uncertainty."""

from collections.abc import Sequence

from uncertainty.gum.budget import DIVISORS, Component, combine

COVERAGE_FACTOR = 2.0


def from_standard(quantity: str, symbol: str, w: float, distribution: str = "normal") -> Component:
    """From a relative standard uncertainty."""
    return Component(quantity=quantity, symbol=symbol, estimate=1.0, u=abs(float(w)), distribution=distribution)


def from_expanded(quantity: str, symbol: str, W: float) -> Component:
    """From a relative expanded uncertainty for k = 2."""
    return from_standard(quantity, symbol, W / COVERAGE_FACTOR)


def from_half_width(quantity: str, symbol: str, half_width: float, distribution: str = "rectangular") -> Component:
    return from_standard(quantity, symbol, half_width / DIVISORS[distribution], distribution)


def expanded_uncertainty(components: Sequence[Component]) -> float:
    """W: k times the root sum of squares."""
    return COVERAGE_FACTOR * combine(components).u
